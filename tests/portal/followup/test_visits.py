from datetime import UTC, datetime

import pytest

from apps.followup.cases import case_of
from apps.followup.services import visits
from apps.toxicity.services.entry import NewEvent
from apps.trials.roles import Role
from apps.trials.services import setup
from tests.portal.casebook.support import amend, course, refused, status
from tests.world import day


def record(patient, on, by):
    return visits.record_visit(patient=patient, on=day(on), ongoing={}, new={}, no_new_toxicity=True, by=by)


def move(world, visit, to):
    visits.correct_visit(visit=visit, on=day(to), note="", **amend(world))


def test_a_patient_is_complete_once_seen_on_the_windows_last_day(world, patient):
    world.visit(patient, "2025-08-22")
    assert status(patient) == "pending"
    world.visit(patient, "2025-08-23")
    assert status(patient) == "complete"


def test_a_visit_has_a_possible_date(world, patient):
    world.visit(patient, "2025-02-01")
    for on, words in [
        ("2024-12-31", "before the patient was enrolled"),
        ("2025-02-01", "already recorded for 01 Feb 2025"),
        ("2025-02-24", "in the future"),
    ]:
        with refused(words, "on"):
            record(patient, on, world.nurse)


def test_a_visit_entered_late_is_not_asked_about_an_event_that_came_after_it(world, patient):
    world.report(patient, "Nausea", 2, "20 Feb 2025")
    with refused("is later than this visit"):
        world.visit(patient, "2025-02-10", changes={"Nausea": (0, "unknown")})
    record(patient, "2025-02-10", world.nurse)
    assert course(patient) == [(2, "02-20", None)]


@pytest.mark.parametrize(("to", "first"), [("2025-08-01", "08-02"), ("2025-08-30", "08-31"), (None, "05-02")])
def test_an_unknown_onset_follows_the_visit_before_it(world, patient, to, first):
    world.visit(patient, "2025-05-01")
    middle = world.visit(patient, "2025-08-25")
    world.visit(patient, "2025-10-01", NewEvent("Dysphagia", 3, "unknown"))
    if to:
        move(world, middle, to)
    else:
        visits.void_visit(visit=middle, **amend(world))
    assert course(patient) == [(3, first, None)]


@pytest.mark.parametrize(("to", "last", "eve"), [("2025-06-10", "06-10", "06-09"), ("2025-05-05", "05-05", "05-04")])
def test_an_unknown_end_or_improvement_follows_the_visit_that_reported_it(world, patient, to, last, eve):
    world.visit(patient, "2025-04-01", NewEvent("Dysphagia", 3, "1 Mar 2025"), NewEvent("Pain", 3, "1 Mar 2025"))
    changes = {"Dysphagia": (1, "unknown"), "Pain": (0, "unknown")}
    visit = world.visit(patient, "2025-05-10", NewEvent("Nausea", 1, "unknown", "unknown"), changes=changes)
    world.report(patient, "Fatigue", 1, "1 May 2025", "unknown")
    world.go("2025-07-01")
    move(world, visit, to)
    assert course(patient) == [
        *[(3, "03-01", eve), (1, last, None)],
        (3, "03-01", eve),
        (1, "04-02", last),
        (1, "05-01", "05-10"),
    ]


def test_a_visit_moved_earlier_lets_a_later_worsening_reach_into_the_window(world, patient):
    world.visit(patient, "2025-04-01", NewEvent("Dysphagia", 2, "1 Mar 2025"))
    move(world, world.visit(patient, "2025-09-01", changes={"Dysphagia": (1, "unknown")}), "2025-05-01")
    world.visit(patient, "2025-10-01", changes={"Dysphagia": (3, "unknown")})
    assert str(case_of(patient).outcome.dlt_date) == "2025-05-23"


def test_a_visit_cannot_move_so_as_to_contradict_the_record(world, patient):
    first = world.visit(patient, "2025-05-01", NewEvent("Dysphagia", 3, "20 Apr 2025"))
    world.visit(patient, "2025-07-01", changes={"Dysphagia": (0, "10 May 2025")})
    for to, words in [
        ("2025-04-19", "is 20 Apr 2025, which is after"),
        ("2025-06-01", "lasting only until 09 May 2025"),
        ("2025-07-01", "onto or past another"),
    ]:
        with refused(words, "on"):
            move(world, first, to)


def test_voiding_a_visit_takes_back_its_follow_up_and_leaves_its_events(world, patient):
    visit = world.visit(patient, "2025-08-23", NewEvent("Nausea", 1, "1 Aug 2025"))
    visits.void_visit(visit=visit, **amend(world))
    assert (course(patient), status(patient)) == ([(1, "08-01", None)], "pending")


@pytest.mark.parametrize(
    ("zone", "today", "tomorrow"),
    [("Pacific/Kiritimati", "2025-03-01", "2025-03-02"), ("Pacific/Pago_Pago", "2025-02-27", "2025-02-28")],
)
def test_today_is_the_date_at_the_patients_site(world, zone, today, tomorrow):
    site = setup.add_site(trial=world.trial, name="Island", timezone=zone, by=world.admin)
    nurse = world.member("island_nurse", Role.NURSE, site)
    world.sign()
    patient = world.enrol(site, by=nurse)
    world.go(datetime(2025, 2, 28, 10, 30, tzinfo=UTC))  # 28 Feb at the other sites too
    with refused("is in the future", "on"):
        record(patient, tomorrow, nurse)
    record(patient, today, nurse)
    assert world.report(patient, "Myelitis", 3, today, "unknown").end == day(today)
    assert [event.fired_on for event in world.advice.safety] == [day(today)]
