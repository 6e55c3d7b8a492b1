"""How partial dates are read. The patient's DLT window is 23 May to 23 Aug 2025."""

from datetime import date
from itertools import product

import pytest

from apps.common.refusals import Refused
from apps.toxicity.models import AdverseEvent, GradePeriod
from apps.toxicity.reading import read_days
from apps.toxicity.services.entry import NewEvent
from tests.portal.casebook.support import course, refused, status, update

REPORTED = date(2025, 9, 15)
DAYS = {  # what each spelling can mean, for a patient enrolled on 01 Jan
    "unknown": (date(2025, 1, 1), REPORTED),
    "Feb 2025": (date(2025, 2, 1), date(2025, 2, 28)),
    "May 2025": (date(2025, 5, 1), date(2025, 5, 31)),
    "10 May 2025": (date(2025, 5, 10), date(2025, 5, 10)),
}


def typed(text):
    first, last = DAYS[text]
    return last, "" if first == last else text


@pytest.mark.parametrize("grades", [(2, 1, 3), (2, 3, 1)])
def test_no_mix_of_partial_dates_puts_a_start_after_its_end_or_outside_what_was_typed(patient, grades):
    read = 0
    for *starts, ended in product(DAYS, repeat=4):
        periods = [
            GradePeriod(event=AdverseEvent(), grade=grade, start=day, start_typed=text, start_by=REPORTED)
            for grade, (day, text) in zip(grades, map(typed, starts), strict=True)
        ]
        (periods[-1].end, periods[-1].end_typed), periods[-1].end_by = typed(ended), REPORTED
        spans = [DAYS[text] for text in (*starts, ended)]
        if any(first > last for at, (first, _) in enumerate(spans) for _, last in spans[at:]):
            with pytest.raises(Refused):
                read_days(patient, periods)
            continue
        read_days(patient, periods)
        read += 1
        days = [*(period.start for period in periods), periods[-1].end]
        assert days == sorted(days), (starts, ended)
        assert all(period.start <= period.end for period in periods), (starts, ended)
        assert all(first <= day <= last for day, (first, last) in zip(days, spans, strict=True)), (starts, ended)
    assert read > 100


def test_a_start_that_cannot_come_before_the_end_is_refused(world, patient):
    world.go("2025-09-15")
    with refused("Jul 2025 is after the event's last day (30 Jun 2025)", "began"):
        world.report(patient, "Dysphagia", 3, "Jul 2025", "Jun 2025")


@pytest.mark.parametrize(
    ("began", "ended", "expected"),
    [
        ("Apr 2025", "Apr 2025", "complete"),
        ("Apr 2025", "May 2025", "dlt"),
        ("May 2025", "22 May 2025", "complete"),
        ("May 2025", "23 May 2025", "dlt"),
        ("Aug 2025", "", "dlt"),
        ("Sep 2025", "", "complete"),
        ("2025", "2025", "dlt"),
        ("unknown", "10 Sep 2025", "dlt"),
        ("1 Apr 2025", "unknown", "dlt"),
    ],
)
def test_a_date_counts_if_it_could_fall_in_the_window(world, patient, began, ended, expected):
    world.visit(patient, "2025-09-15", NewEvent("Dysphagia", 3, began, ended))
    assert status(patient) == expected


def test_a_vague_improvement_does_not_push_a_later_worsening_out_of_the_window(world, patient):
    world.visit(patient, "2025-07-01", NewEvent("Dysphagia", 2, "1 Jun 2025"))
    world.go("2025-09-15")
    update(world, patient, 1, "Aug 2025")
    update(world, patient, 3, "Aug 2025")
    assert (course(patient), status(patient)) == (
        [(2, "06-01", "07-31"), (1, "08-01", "08-01"), (3, "08-01", None)],
        "dlt",
    )


def test_a_worsening_stays_after_the_visit_that_found_the_milder_grade(world, patient):
    world.visit(patient, "2025-07-01", NewEvent("Dysphagia", 2, "1 Jun 2025"))
    world.visit(patient, "2025-08-25", changes={"Dysphagia": (1, "Aug 2025")})
    world.visit(patient, "2025-09-15", changes={"Dysphagia": (3, "Aug 2025")})
    assert (course(patient)[-1], status(patient)) == ((3, "08-25", None), "complete")


@pytest.mark.parametrize(
    ("began", "reported", "expected"),
    [
        ("May 2025", "2025-05-23", "dlt"),
        ("May 2025", "2025-05-22", "pending"),
        ("unknown", "2025-06-10", "dlt"),
        ("Apr 2025", "2025-06-10", "pending"),
    ],
)
def test_an_ongoing_event_reported_between_visits_counts_if_it_could_have_begun_in_the_window(
    world, patient, began, reported, expected
):
    world.visit(patient, "2025-03-10")
    world.go(reported)
    world.report(patient, "Dysphagia", 3, began)
    world.go("2025-06-15")
    assert status(patient) == expected
