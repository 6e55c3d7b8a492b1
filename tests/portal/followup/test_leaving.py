import pytest

from apps.common.refusals import Refused
from apps.crf.services import record_entry
from apps.followup.services import leaving
from apps.schedule.services import record_done
from doseline.clinical.answers import answers_from
from tests.portal.casebook.support import amend, correct, course, period_of, refused, status
from tests.world import day


def die(world, patient, on, term="Death NOS", **more):
    return leaving.record_death(patient=patient, on=day(on), term=term, by=world.nurse, **more)


def withdraw(world, patient, on):
    return leaving.record_withdrawal(patient=patient, on=day(on), details="Moved away.", by=world.nurse)


def test_a_death_creates_a_grade_5_event_that_counts_as_related_until_known(world, patient):
    die(world, patient, "2025-02-23")
    assert course(patient) == [(5, "02-23", "02-23")]
    assert [event.rule for event in world.advice.safety] == ["Treatment-related death"]


def test_an_unrelated_death_from_a_listed_term_in_the_window_is_still_a_dlt(world, patient):
    world.go("2025-06-01")
    die(world, patient, "2025-06-01", "Aspiration", attribution="unrelated")
    assert (status(patient), list(world.advice.safety)) == ("dlt", [])


def test_the_grade_5_event_changes_only_with_its_death(world, patient):
    world.go("2025-06-01")
    death = die(world, patient, "2025-06-01")
    with refused("Correct or void the death instead"):
        correct(world, period_of(patient), grade=4)
    leaving.correct_departure(departure=death, on=day("2025-05-01"), details="", **amend(world))
    assert course(patient) == [(5, "05-01", "05-01")]
    leaving.void_departure(departure=death, **amend(world))
    assert (course(patient), patient.adverseevents.count()) == ([], 0)


def test_leaving_cannot_contradict_the_record(world, patient):
    world.visit(patient, "2025-04-01")
    world.go("2025-06-01")
    world.report(patient, "Nausea", 1, "1 May 2025")
    with refused("before a visit, on 01 Apr 2025", "on"):
        withdraw(world, patient, "2025-03-31")
    with refused("before the first day of Nausea", "on"):
        die(world, patient, "2025-04-30")
    with refused("Dry mouth has no grade 5", "term"):
        die(world, patient, "2025-05-01", "Dry mouth")


def test_after_withdrawal_there_are_no_visits_but_events_and_death_are_still_taken(world, patient):
    withdraw(world, patient, "2025-02-23")
    world.go("2025-06-01")
    with refused("after the patient's withdrawal", "on"):
        world.visit(patient, "2025-03-01")
    with refused("already recorded"):
        withdraw(world, patient, "2025-03-01")
    world.report(patient, "Dysphagia", 3, "25 May 2025")
    die(world, patient, "2025-05-28")
    with refused("after the patient's death", "began"):
        world.report(patient, "Nausea", 1, "29 May 2025")
    assert status(patient) == "dlt"


def test_an_unknown_end_gives_way_to_a_death_and_follows_its_correction(world, patient):
    world.go("2025-07-01")
    world.report(patient, "Dysphagia", 3, "1 Apr 2025", "unknown")
    death = die(world, patient, "2025-05-01")
    assert (course(patient)[0], status(patient)) == ((3, "04-01", "05-01"), "pending")
    leaving.correct_departure(departure=death, on=day("2025-06-01"), details="", **amend(world))
    assert (course(patient)[0], status(patient)) == ((3, "04-01", "06-01"), "dlt")


def test_a_death_cannot_come_before_the_month_in_which_an_event_began(world, patient):
    world.go("2025-07-01")
    world.report(patient, "Dysphagia", 3, "Jun 2025")
    with refused("is Jun 2025, which is after the patient's death (31 May 2025)", "on"):
        die(world, patient, "2025-05-31")


def test_a_withdrawal_cannot_come_before_a_form_or_a_test(world):
    (patient,) = world.cohort(size=1)
    world.go("2025-01-20")

    def withdraw(on):
        return leaving.record_withdrawal(patient=patient, on=day(on), details="Moved away", by=world.nurse)

    answers = answers_from({"p16": "Positive"})
    record_entry(patient=patient, form="markers", on=day("2025-01-05"), answers=answers, by=world.nurse)
    with pytest.raises(Refused, match="before a form entry, on 05 Jan 2025"):
        withdraw("2025-01-04")
    record_done(patient=patient, items=["work_up-before-treatment_start"], on=day("2025-01-08"), by=world.nurse)
    with pytest.raises(Refused, match="before a test on the calendar, on 08 Jan 2025"):
        withdraw("2025-01-07")
    assert withdraw("2025-01-08").on == day("2025-01-08")
