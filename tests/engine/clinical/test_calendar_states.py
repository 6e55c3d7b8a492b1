"""Which record does what. For a patient enrolled on 01 Jan 2025, the targets are 01 Apr, 01 Jul and 01 Oct."""

from datetime import timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from doseline.clinical.calendar import Edition
from doseline.clinical.calendar_states import Excuse, Filled, State, Tick, Visit
from tests.engine.clinical.calendars import course, edition, protocol_with, slots, states, windows
from tests.engine.support import on

TIMING = "after: enrolled, at: 3 months, window: 1 week, every: 3 months, until: 9 months"
VISIT = "visit: true, "
VISITS, TICKS = edition(TIMING, keys=VISIT), edition(TIMING)
APRIL, JULY = (f"test-after-enrolled-{months}m0d" for months in (3, 6))


def visits(*days):
    return [Visit(on(f"2025-{day}")) for day in days]


def test_the_windows():
    expected = ["2025-03-25 2025-04-08", "2025-06-24 2025-07-08", "2025-09-24 2025-10-08"]
    assert windows(slots(VISITS, course("2025-01-01"))) == expected


@pytest.mark.parametrize(
    ("today", "state"),
    [
        ("03-24", "upcoming"),
        ("03-25", "due"),
        ("04-08", "due"),
        ("04-09", "overdue"),
        ("06-23", "overdue"),
        ("06-24", "missed"),
    ],
)
def test_with_nothing_recorded(today, state):
    assert states(slots(VISITS, course(f"2025-{today}")))[0] == state


def test_the_last_of_a_series_stays_overdue():
    assert states(slots(VISITS, course("2030-01-01"))) == ["missed", "missed", "overdue"]


@pytest.mark.parametrize(
    ("day", "expected"),
    [
        ("03-24", ["missed", "due"]),
        ("03-25", ["done 2025-03-25", "due"]),
        ("04-08", ["done 2025-04-08", "due"]),
        ("04-09", ["out_of_window 2025-04-09", "due"]),
        ("06-23", ["out_of_window 2025-06-23", "due"]),
        ("06-24", ["missed", "done 2025-06-24"]),
    ],
)
def test_one_visit_does_one_occurrence(day, expected):
    assert states(slots(VISITS, course("2025-07-01"), *visits(day)))[:2] == expected


def test_extra_visits_count_for_nothing_and_the_nearest_to_the_target_counts():
    found = slots(VISITS, course("2025-07-20"), *visits("02-01", "03-26", "04-02", "05-10", "06-23"))
    assert states(found) == ["done 2025-04-02", "overdue", "upcoming"]
    assert [str(visit.on) for visit in found[1].spare] == ["2025-05-10", "2025-06-23"]


def test_an_early_visit_counts_once_staff_name_it_and_until_one_is_made_in_the_window():
    named = (*visits("04-01", "06-20"), Tick(JULY, on("2025-06-20")))
    early = slots(VISITS, course("2025-07-02"), *named)[1]
    assert (early.state, early.days_out) == (State.OUT_OF_WINDOW, -4)
    assert states(slots(VISITS, course("2025-07-02"), *named, *visits("07-02")))[1] == "done 2025-07-02"


def test_naming_a_visit_that_has_since_been_voided_does_nothing():
    assert states(slots(VISITS, course("2025-04-20"), Tick(APRIL, on("2025-03-20"))))[0] == "overdue"


def test_overlapping_windows_are_all_filled_where_the_visits_allow():
    wide = edition("after: enrolled, at: 4 weeks, window: 2 weeks, every: 2 weeks, until: 6 weeks", keys=VISIT)
    assert states(slots(wide, course("2025-04-01"), *visits("01-16", "01-29"))) == [
        "done 2025-01-16",
        "done 2025-01-29",
    ]
    assert states(slots(wide, course("2025-04-01"), *visits("02-01"))) == ["done 2025-02-01", "overdue"]


def test_only_the_entrys_own_form_does_it():
    forms = "forms: [{id: labs, title: Labs, fields: [{id: a, label: A, kind: text}]}]"
    labs = Edition.of(protocol_with(f"{forms}\ncalendar: [{{id: test, title: T, form: labs, when: [{{{TIMING}}}]}}]"))
    records = Filled("labs", on("2025-04-01")), Filled("scan", on("2025-07-01")), *visits("07-01")
    assert states(slots(labs, course("2025-07-02"), *records)) == ["done 2025-04-01", "due", "upcoming"]


def test_a_tick_does_the_occurrence_that_it_names_and_no_other():
    found = slots(TICKS, course("2025-07-02"), Tick(APRIL, on("2025-06-30")), Tick("other-x", on("2025-07-01")))
    assert states(found) == ["out_of_window 2025-06-30", "due", "upcoming"]


@pytest.mark.parametrize(("day", "state"), [("04-08", "done 2025-04-08"), ("05-01", "missed")])
def test_what_staff_marked_as_missed_yields_only_to_a_visit_in_its_window(day, state):
    assert states(slots(VISITS, course("2025-05-01"), Excuse(APRIL, "In hospital"), *visits(day)))[0] == state


@pytest.mark.parametrize("how", ["withdrew", "died"])
@pytest.mark.parametrize(
    ("left", "expected"),
    [
        ("03-24", []),
        ("03-25", ["not_needed"]),
        ("04-08", ["not_needed"]),
        ("04-09", ["missed"]),
    ],
)
def test_the_calendar_ends_when_the_patient_leaves(how, left, expected):
    assert states(slots(VISITS, course("2026-01-01", **{how: f"2025-{left}"}))) == expected


def test_what_was_done_before_leaving_stays_done():
    assert states(slots(VISITS, course("2026-01-01", withdrew="2025-04-02"), *visits("04-01"))) == ["done 2025-04-01"]
    later = slots(VISITS, course("2026-01-01", withdrew="2025-07-02"), *visits("07-01"))
    assert states(later) == ["missed", "done 2025-07-01"]


@pytest.mark.parametrize(("since", "expected"), [("07-08", ["overdue", "upcoming"]), ("07-09", ["upcoming"])])
def test_an_amendment_that_adds_an_entry_asks_for_no_window_that_had_closed(since, expected):
    editions = [Edition([]), edition(TIMING, since=f"2025-{since}")]
    assert states(slots(editions, course("2025-07-10"))) == expected


def test_an_amendment_that_drops_an_entry_leaves_the_past_as_it_was():
    editions = [VISITS, Edition([], since=on("2025-07-01"))]
    assert states(slots(editions, course("2026-01-01"), *visits("04-10"))) == ["out_of_window 2025-04-10", "not_needed"]
    assert states(slots(editions, course("2026-01-01"), *visits("06-30"))) == ["missed", "done 2025-06-30"]


@pytest.mark.parametrize(
    ("window", "expected"),
    [
        ("1 day", ["2025-03-25 2025-04-08", "2025-06-24 2025-07-08", "2025-09-30 2025-10-02"]),
        ("2 weeks", ["2025-03-25 2025-04-08", "2025-06-24 2025-07-15", "2025-09-17 2025-10-15"]),
    ],
)
def test_an_amendment_may_lengthen_an_open_window_but_never_shortens_it(window, expected):
    amended = edition(TIMING.replace("1 week", window), since="2025-07-05")
    assert windows(slots([TICKS, amended], course("2025-07-06"))) == expected


def test_a_new_window_that_reaches_into_the_past_takes_no_visit_from_an_earlier_one():
    amended = edition(TIMING, "after: enrolled, at: 4 months, window: 3 weeks", keys=VISIT, since="2025-05-01")
    found = slots([VISITS, amended], course("2025-05-02"), *visits("04-15"))
    assert states(found)[:2] == ["out_of_window 2025-04-15", "due"]


def test_a_time_point_that_an_amendment_renames_need_not_be_done_twice():
    amended = edition("after: enrolled, at: 13 weeks, window: 1 week", since="2025-04-03")
    found = slots([TICKS, amended], course("2025-05-01"), Tick(APRIL, on("2025-04-01")))
    assert states(found) == ["done 2025-04-01"]


def test_a_version_that_ended_before_enrolment_asks_for_nothing():
    old, new = (
        edition("before: enrolled, within: 8 weeks"),
        edition("before: enrolled, within: 1 week", since="2024-12-30"),
    )
    assert windows(slots([old, new], course("2025-01-01"))) == ["2024-12-25 2025-01-01"]


@settings(max_examples=60, deadline=None)
@given(st.sets(st.integers(0, 330), max_size=8), st.integers(0, 330))
def test_a_visit_counts_once_and_an_extra_one_never_undoes_anything(days, extra):
    def match(days):
        return slots(VISITS, course("2025-12-01"), *(Visit(on("2025-01-01") + timedelta(days=day)) for day in days))

    before, after = match(days), match(days | {extra})
    counted = [slot.done for slot in after if slot.done]
    assert len(counted) == len(set(counted))
    for was, now in zip(before, after, strict=True):
        assert now.state in (was.state, State.DONE) or not was.done
