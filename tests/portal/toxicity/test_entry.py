import pytest

from apps.followup.cases import case_of
from apps.toxicity.services.entry import NewEvent, add_baseline_condition
from tests.portal.casebook.support import course, period_of, refused, rule, status, update


def baseline(world, patient, grade, began="unknown"):
    add_baseline_condition(patient=patient, new=NewEvent("Dysphagia", grade, began), by=world.nurse)


def test_a_synonym_in_any_case_is_saved_as_its_term_and_counts(world, patient):
    world.visit(patient, "2025-06-01", NewEvent("  xeroSTOMIA ", 3, "1 Jun 2025"))
    assert case_of(patient).outcome.dlt_event == "Dry mouth, grade 3"


def test_an_impossible_event_is_refused_at_its_field(world, patient):
    for new, words, field in [
        (NewEvent("Dysphagya", 3, "unknown"), "Did you mean Dysphagia", "term"),
        (NewEvent("Dry mouth", 4, "unknown"), "Dry mouth has no grade 4. It has grade 1, 2 or 3.", "grade"),
        (NewEvent("Dysphagia", 5, "unknown"), "Use 'Record death'", "grade"),
        (NewEvent("Dysphagia", 3, "31 Dec 2024"), "is before enrolment (01 Jan 2025)", "began"),
        (NewEvent("Dysphagia", 3, "Mar 2025"), "is after today (23 Feb 2025)", "began"),
        (NewEvent("Dysphagia", 3, "29 Feb 2025"), "not a day in the calendar", "began"),
        (NewEvent("Dysphagia", 3, "01/02/2025"), "which number is the month", "began"),
        (NewEvent("Dysphagia", 3, "9 Feb 2025", "8 Feb 2025"), "after the event's last day", "began"),
        (NewEvent("Dysphagia", 3, "9 Feb 2025", "24 Feb 2025"), "is after today", "ended"),
        (NewEvent("Dysphagia", 3, "unknown", attribution="maybe"), "from the list", "attribution"),
    ]:
        with refused(words, field):
            world.report(patient, new.term, new.grade, new.began, new.ended, new.attribution)


def test_an_unlisted_term_is_taken_when_the_user_says_so(world, patient):
    world.visit(patient, "2025-06-01", NewEvent("Sore  elbow", 4, "unknown", unlisted=True))
    assert (period_of(patient).event.term, status(patient)) == ("Sore elbow", "pending")


def test_only_an_entry_that_adds_no_day_is_a_duplicate(world, patient):
    world.go("2025-06-01")
    world.report(patient, "Dysphagia", 3, "1 May 2025", "10 May 2025")
    with refused("already recorded: Dysphagia, grade 3, from 01 May 2025", "term"):
        world.report(patient, "Difficulty swallowing", 3, "2 May 2025", "10 May 2025")
    world.report(patient, "Dysphagia", 3, "May 2025", "25 May 2025")
    assert status(patient) == "dlt"


def test_an_ongoing_event_can_flare_between_visits_but_not_be_ongoing_twice(world, patient):
    world.visit(patient, "2025-05-01", NewEvent("Dysphagia", 2, "unknown"))
    with refused("already ongoing", "term"):
        world.report(patient, "Dysphagia", 3)
    world.visit(patient, "2025-07-01", NewEvent("Dysphagia", 3, "1 Jun 2025", "5 Jun 2025"))
    assert str(case_of(patient).outcome.dlt_date) == "2025-06-01"


@pytest.mark.parametrize(("grade", "outcome"), [(3, "complete"), (4, "dlt")])
def test_only_a_worse_grade_of_a_baseline_condition_counts(world, patient, grade, outcome):
    baseline(world, patient, 3, "2024")
    assert str(period_of(patient).start) == "2024-12-31"
    world.visit(patient, "2025-08-23", changes={"Dysphagia": (4, "unknown")} if grade == 4 else None)
    assert status(patient) == outcome


def test_a_baseline_condition_began_before_enrolment(world, patient):
    with refused("is after the day before enrolment (31 Dec 2024)", "began"):
        baseline(world, patient, 2, "1 Jan 2025")


def test_a_baseline_condition_added_later_cannot_take_a_dlt_away(world, patient):
    world.visit(patient, "2025-07-01", NewEvent("Dysphagia", 3, "1 Jun 2025", "5 Jun 2025"))
    with refused("would stop a recorded event from counting", "grade"):
        baseline(world, patient, 4)
    baseline(world, patient, 2)
    assert status(patient) == "dlt"


@pytest.mark.parametrize(("today", "words"), [("2025-06-01", "only on a later day"), ("2025-06-09", "(02 Jun 2025)")])
def test_an_improvement_cannot_undo_what_a_visit_found(world, patient, today, words):
    world.visit(patient, "2025-05-01", NewEvent("Dysphagia", 3, "1 Apr 2025"))
    world.visit(patient, "2025-06-01")
    world.go(today)
    with refused(words, "since"):
        update(world, patient, 0, "10 May 2025")


def test_an_event_that_was_missed_can_be_entered_afterwards_step_by_step(world, patient):
    world.visit(patient, "2025-06-01")
    world.go("2025-06-09")
    world.report(patient, "Dysphagia", 3, "1 Mar 2025")
    update(world, patient, 2, "1 Apr 2025")
    update(world, patient, 0, "1 May 2025")
    assert course(patient) == [(3, "03-01", "03-31"), (2, "04-01", "04-30")]


def test_an_improvement_cannot_undo_what_todays_visit_first_reported(world, patient):
    world.visit(patient, "2025-06-01", NewEvent("Dysphagia", 3, "1 Mar 2025"))
    with refused("was grade 3 at the visit of 01 Jun 2025", "since"):
        update(world, patient, 1, "1 Apr 2025")


def test_an_improvement_cannot_undo_a_confirmed_dlt(world, patient):
    world.visit(patient, "2025-06-01")
    world.go("2025-06-09")
    rule(world, world.report(patient, "Dysphagia", 3, "1 Mar 2025"), counts=True)
    with refused("before the day after the last visit", "since"):
        update(world, patient, 0, "1 Apr 2025")


def test_a_visit_that_missed_an_event_does_not_date_its_worsening(world, patient):
    world.visit(patient, "2025-09-01")
    world.go("2025-09-09")
    world.report(patient, "Dysphagia", 2, "1 Jun 2025")
    update(world, patient, 3, "unknown")
    assert course(patient) == [(2, "06-01", "06-01"), (3, "06-01", None)]
    assert status(patient) == "dlt"
