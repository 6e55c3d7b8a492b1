import pytest

from apps.toxicity.services import corrections
from apps.toxicity.services.entry import NewEvent
from tests.portal.casebook.support import amend, correct, course, period_of, refused, status


def story(world, patient, first, *changes):
    """Dysphagia from 01 Mar, seen on 01 May, then one (grade, since) at each of the visits of 01 Sep and 01 Oct."""
    world.visit(patient, "2025-05-01", NewEvent("Dysphagia", first, "1 Mar 2025"))
    for on, change in zip(("2025-09-01", "2025-10-01"), changes, strict=False):
        world.visit(patient, on, changes={"Dysphagia": change})


def test_an_improvement_corrected_to_a_worsening_is_read_as_early_as_it_can_be(world, patient):
    story(world, patient, 2, (1, "unknown"))
    correct(world, period_of(patient), grade=3)
    assert (course(patient), status(patient)) == ([(2, "03-01", "05-01"), (3, "05-02", None)], "dlt")


def test_correcting_the_grade_before_an_unknown_change_reads_the_change_again(world, patient):
    story(world, patient, 1, (2, "unknown"))
    correct(world, period_of(patient, 0), grade=3)
    assert (course(patient), status(patient)) == ([(3, "03-01", "08-31"), (2, "09-01", None)], "dlt")


def test_voiding_a_period_reads_the_next_change_against_the_grade_before(world, patient):
    story(world, patient, 3, (1, "10 May 2025"), (2, "unknown"))
    corrections.void_period(period=period_of(patient, 1), **amend(world))
    assert course(patient) == [(3, "03-01", "09-30"), (2, "10-01", None)]


def test_voiding_the_first_period_makes_an_unknown_improvement_an_onset(world, patient):
    story(world, patient, 4, (3, "unknown"))
    corrections.void_period(period=period_of(patient, 0), **amend(world))
    assert (course(patient), status(patient)) == ([(3, "05-02", None)], "dlt")


def test_voiding_the_last_period_gives_its_days_back_and_the_only_one_takes_its_event(world, patient):
    story(world, patient, 3, (1, "10 May 2025"))
    corrections.void_period(period=period_of(patient), **amend(world))
    assert (course(patient), status(patient)) == ([(3, "03-01", None)], "dlt")
    corrections.void_period(period=period_of(patient), **amend(world))
    assert not patient.adverseevents.exists()


@pytest.mark.parametrize(
    ("began", "last", "first"),
    [("1 Jun 2025", "05-31", "06-01"), ("Jun 2025", "06-29", "06-30"), ("?", "08-31", "09-01")],
)
def test_the_period_before_follows_a_corrected_first_day(world, patient, began, last, first):
    story(world, patient, 3, (1, "10 May 2025"))
    correct(world, period_of(patient), began=began)
    assert course(patient) == [(3, "03-01", last), (1, first, None)]


def test_a_correction_cannot_put_periods_out_of_order(world, patient):
    story(world, patient, 3, (1, "10 May 2025"), (0, "10 Sep 2025"))
    first, second = period_of(patient, 0), period_of(patient, 1)
    with refused("after grade 1 began (10 May 2025)", "began"):
        correct(world, first, began="11 May 2025")
    with refused("before grade 3 began (01 Mar 2025)", "began"):
        correct(world, second, began="28 Feb 2025")
    with refused("after its last day (09 Sep 2025)", "began"):
        correct(world, second, began="10 Sep 2025")
    with refused("before its first day (10 May 2025)", "ended"):
        correct(world, second, ended="9 May 2025")
    with refused("Correct the first day of that grade", "ended"):
        correct(world, first, ended="1 Jun 2025")


def test_a_period_can_move_wholly_past_its_old_days_and_be_reopened(world, patient):
    period = world.report(patient, "Dysphagia", 3, "1 Feb 2025", "5 Feb 2025")
    world.go("2025-07-01")
    correct(world, period, began="1 Jun 2025", ended="5 Jun 2025")
    assert course(patient) == [(3, "06-01", "06-05")]
    correct(world, period, ended="")
    assert course(patient) == [(3, "06-01", None)]


def test_a_correction_needs_a_reason_and_a_change(world, patient):
    period = world.report(patient, "Dysphagia", 3)
    with refused("Give a reason.", "reason"):
        correct(world, period, grade=2, reason=" ")
    with refused("Nothing was changed."):
        correct(world, period)


def test_a_correction_cannot_turn_an_event_into_a_baseline_condition(world, patient):
    period = world.report(patient, "Dysphagia", 3)
    with refused("before enrolment", "began"):
        correct(world, period, began="Dec 2024")


def test_a_corrected_term_must_have_the_events_grades(world, patient):
    event = world.report(patient, "Dysphagia", 4).event
    with refused("Dry mouth has no grade 4", "term"):
        corrections.correct_event(event=event, term="Xerostomia", unlisted=False, attribution="", **amend(world))
