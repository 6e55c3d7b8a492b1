"""The patient here ends treatment on 1 March 2025, so the window is the 92 days from 1 June to 1 September."""

from fractions import Fraction

import pytest

from doseline import Attribution, GradePeriod, Patient, Status
from doseline.clinical.dlt import outcome_of
from tests.engine.support import HN, hn_with, on

CALENDAR = hn_with(("follow_up: confirmed", "follow_up: calendar"))


def period(start, end=None, grade=3, term="Dysphagia", **more):
    return GradePeriod(term, grade, on(start), end and on(end), **more)


def outcome(*periods, seen="2025-10-01", as_of="2025-12-01", ended="2025-03-01", protocol=HN, **more):
    patient = Patient("1", 2, on("2025-01-10"), ended and on(ended), seen and on(seen), periods=periods, **more)
    return outcome_of(protocol.dlt, patient, on(as_of))


@pytest.mark.parametrize(
    ("start", "end", "status"),
    [
        ("2025-02-01", "2025-05-31", Status.COMPLETE),
        ("2025-02-01", "2025-06-01", Status.DLT),
        ("2025-09-01", "2025-09-09", Status.DLT),
        ("2025-09-02", "2025-09-09", Status.COMPLETE),
        ("2025-02-01", "2025-09-30", Status.DLT),
    ],
)
def test_a_dlt_is_present_on_any_day_of_the_window_including_both_ends(start, end, status):
    assert outcome(period(start, end)).status is status


@pytest.mark.parametrize(
    ("term", "grade", "is_dlt"),
    [("Dysphagia", 2, False), ("Dysphagia", 4, True), ("Nausea", 3, False), ("xerostomia", 3, True)],
)
def test_a_dlt_is_a_listed_term_at_the_listed_grade_or_worse(term, grade, is_dlt):
    assert (outcome(period("2025-07-01", term=term, grade=grade)).status is Status.DLT) == is_dlt


def test_an_ongoing_period_counts_up_to_the_last_assessment():
    assert outcome(period("2025-04-01"), seen="2025-05-31").status is Status.PENDING
    assert outcome(period("2025-04-01"), seen="2025-06-01").status is Status.DLT


def test_an_ongoing_period_counts_on_its_first_day_even_after_the_last_assessment():
    assert outcome(period("2025-07-01"), seen=None).status is Status.DLT


def test_the_earliest_of_several_dlts_is_the_patients_one_dlt():
    found = outcome(period("2025-08-01", term="Pain"), period("2025-04-01", "2025-07-01"))
    assert (found.dlt_date, found.dlt_event) == (on("2025-06-01"), "Dysphagia, grade 3")


def test_what_begins_after_the_as_of_date_has_not_happened():
    assert outcome(period("2025-07-02"), as_of="2025-07-01").status is Status.PENDING
    assert outcome(dlt_date=on("2025-07-02"), as_of="2025-07-01").status is Status.PENDING
    assert outcome(period("2025-04-01", "2025-07-01"), as_of="2025-05-31").status is Status.PENDING


def test_a_later_assessment_vouches_only_up_to_the_as_of_date():
    assert outcome(as_of="2025-07-01").share == Fraction(30, 92)


def test_a_later_end_vouches_for_its_own_event_only():
    mild, severe = period("2025-04-01", "2025-11-01", grade=1, term="Pain"), period("2025-04-01", "2025-11-01")
    assert outcome(severe, seen="2025-04-01", as_of="2025-07-01").status is Status.DLT
    found = outcome(mild, period("2025-04-01"), seen="2025-04-01", as_of="2025-07-01")
    assert (found.status, found.share) == (Status.PENDING, 0)


def test_only_a_worse_grade_of_a_baseline_condition_counts():
    baseline = period("2024-12-01", "2025-06-30")
    assert outcome(baseline, period("2025-07-01")).status is Status.COMPLETE
    assert outcome(baseline, period("2025-07-01", grade=4)).status is Status.DLT


def test_a_condition_gone_before_the_eve_of_enrolment_sets_no_baseline():
    assert outcome(period("2024-12-01", "2025-01-08"), period("2025-07-01")).status is Status.DLT
    assert outcome(period("2024-12-01", "2025-01-09"), period("2025-07-01")).status is Status.COMPLETE


def test_a_period_that_begins_on_the_day_of_enrolment_is_no_baseline():
    assert outcome(period("2025-01-10")).status is Status.DLT


@pytest.mark.parametrize(
    ("seen", "status", "share"),
    [
        (None, Status.PENDING, 0),
        ("2025-05-01", Status.PENDING, 0),
        ("2025-06-24", Status.PENDING, Fraction(1, 4)),
        ("2025-08-31", Status.PENDING, Fraction(91, 92)),
        ("2025-09-01", Status.COMPLETE, 0),
    ],
)
def test_a_patient_is_pending_until_assessed_on_the_windows_last_day(seen, status, share):
    assert (outcome(seen=seen).status, outcome(seen=seen).share) == (status, share)


def test_without_an_end_of_treatment_there_is_no_window():
    found = outcome(period("2025-07-01"), ended=None)
    assert (found.status, found.share) == (Status.PENDING, 0)


def test_both_ends_of_the_window_count_from_the_anchor():
    found = outcome(ended="2025-11-30")
    assert (found.opens, found.closes) == (on("2026-02-28"), on("2026-05-30"))


def test_an_adjudicated_dlt_counts_even_outside_the_window():
    assert outcome(dlt_date=on("2025-02-01")).status is Status.DLT


def test_an_overruled_event_is_no_dlt():
    assert outcome(period("2025-07-01", counts=False)).status is Status.COMPLETE


def test_a_patient_with_a_dlt_is_neither_unevaluable_nor_complete():
    assert outcome(evaluable=False).status is Status.UNEVALUABLE
    assert outcome(seen=None, complete=True).status is Status.COMPLETE
    assert outcome(period("2025-07-01"), evaluable=False, complete=True).status is Status.DLT


@pytest.mark.parametrize(
    ("attribution", "is_dlt"), [(None, True), (Attribution.DEFINITE, True), (Attribution.UNLIKELY, False)]
)
def test_a_missing_attribution_counts_as_related(attribution, is_dlt):
    protocol = hn_with(("Hearing impaired], grade: 3", "Hearing impaired], grade: 3, attribution: [definite]"))
    assert (outcome(period("2025-07-01", attribution=attribution), protocol=protocol).status is Status.DLT) == is_dlt


def test_calendar_follow_up_needs_no_assessment_and_ends_when_the_patient_leaves():
    assert outcome(seen=None, protocol=CALENDAR).status is Status.COMPLETE
    assert outcome(seen=None, protocol=CALENDAR, left=on("2025-06-24")).share == Fraction(1, 4)
    assert outcome(period("2025-04-01"), seen=None, protocol=CALENDAR).status is Status.DLT
