"""Partial and unknown dates keep the worse grade present for longest."""

import pytest

from apps.toxicity.services.entry import NewEvent
from tests.portal.casebook.support import course, period_of, status


@pytest.mark.parametrize(
    ("began", "ended", "first", "last"),
    [
        ("unknown", "unknown", "05-11", "09-15"),
        ("NK", "", "05-11", None),
        ("Jun 2025", "Jun 2025", "06-01", "06-30"),
        ("2025", "Sep 2025", "01-01", "09-15"),
        ("Feb 2025", "2025-02", "02-01", "02-28"),
        ("unknown", "20 Apr 2025", "03-02", "04-20"),
        ("unknown", "1 Mar 2025", "01-01", "03-01"),
    ],
)
def test_a_new_event_begins_as_early_and_ends_as_late_as_it_can(world, patient, began, ended, first, last):
    world.visit(patient, "2025-03-01")
    world.visit(patient, "2025-05-10")
    world.visit(patient, "2025-09-15", NewEvent("Dysphagia", 3, began, ended))
    assert course(patient) == [(3, first, last)]


@pytest.mark.parametrize(
    ("grade", "since", "expected"),
    [
        (4, "unknown", [(3, "04-01", "05-10"), (4, "05-11", None)]),
        (4, "Jul 2025", [(3, "04-01", "06-30"), (4, "07-01", None)]),
        (2, "unknown", [(3, "04-01", "09-14"), (2, "09-15", None)]),
        (2, "May 2025", [(3, "04-01", "05-30"), (2, "05-31", None)]),
        (0, "unknown", [(3, "04-01", "09-14")]),
        (0, "May 2025", [(3, "04-01", "05-31")]),
        (0, "24 May 2025", [(3, "04-01", "05-23")]),
    ],
)
def test_a_late_visit_does_not_hide_a_dlt(world, patient, grade, since, expected):
    world.visit(patient, "2025-05-10", NewEvent("Dysphagia", 3, "1 Apr 2025"))
    world.visit(patient, "2025-09-15", changes={"Dysphagia": (grade, since)})
    assert (course(patient), status(patient)) == (expected, "dlt")


def test_an_event_that_is_gone_on_the_windows_first_day_is_no_dlt(world, patient):
    world.visit(patient, "2025-05-10", NewEvent("Dysphagia", 3, "1 Apr 2025"))
    world.visit(patient, "2025-08-23", changes={"Dysphagia": (0, "23 May 2025")})
    assert status(patient) == "complete"


def test_an_event_left_off_todays_visit_is_read_as_if_it_were_on_it(world, patient):
    world.visit(patient, "2025-05-10")
    world.visit(patient, "2025-06-10")
    world.report(patient, "Dysphagia", 3, "unknown")
    assert course(patient) == [(3, "05-11", None)]


def test_a_partial_date_is_kept_as_typed(world, patient):
    world.visit(patient, "2025-09-15", NewEvent("Dysphagia", 3, "june 2025", "?"))
    assert (period_of(patient).start_typed, period_of(patient).end_typed) == ("june 2025", "unknown")


def test_a_visit_entered_afterwards_never_shortens_an_event(world, patient):
    world.visit(patient, "2025-05-10")
    world.go("2025-09-15")
    world.report(patient, "Dysphagia", 3, "unknown")
    world.visit(patient, "2025-09-01")
    world.visit(patient, "2025-09-20", changes={"Dysphagia": (1, "18 Sep 2025")})
    assert course(patient) == [(3, "05-11", "09-17"), (1, "09-18", None)]
