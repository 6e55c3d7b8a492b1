"""When things fall due. Every date here was worked out by hand."""

import pytest

from doseline import load_protocol
from doseline.clinical.calendar import Edition, undated
from doseline.clinical.calendar_days import clinic_days
from doseline.clinical.calendar_states import Excuse, Tick, Visit
from doseline.examples import EXAMPLES
from tests.engine.clinical.calendars import course, edition, protocol_with, slots, states, targets, windows
from tests.engine.support import DATA, on

PROTON = Edition.of(load_protocol(EXAMPLES["hn-proton"]))
PHASE_3 = Edition.of(protocol_with((DATA / "hn-phase3-calendar.yaml").read_text()))
PHASE_2 = Edition.of(protocol_with((DATA / "lung-phase2-calendar.yaml").read_text()))
WEEKLY = "after: treatment_start, at: 1 week, window: 3 days, every: 1 week, until: treatment_end"
TREATED = {"enrolled": "2025-01-08", "start": "2025-01-13", "end": "2025-02-28"}  # a Monday to the seventh Friday
MONDAYS = ["2025-01-20", "2025-01-27", "2025-02-03", "2025-02-10", "2025-02-17", "2025-02-24"]


def test_repeats_and_their_windows_count_from_the_anchor_so_that_month_ends_do_not_drift():
    quarterly = edition("after: enrolled, at: 3 months, window: 1 month, every: 3 months, until: 1 year")
    found = slots(quarterly, course("2023-09-01", enrolled="2023-08-31"))
    assert targets(found) == ["2023-11-30", "2024-02-29", "2024-05-31", "2024-08-31"]
    assert windows(found) == [
        "2023-10-31 2023-12-31",
        "2024-01-31 2024-03-31",
        "2024-04-30 2024-06-30",
        "2024-07-31 2024-09-30",
    ]


def test_a_yearly_series_from_a_leap_day_has_no_end_and_is_listed_one_beyond_the_coming_weeks():
    yearly = edition("after: enrolled, at: 1 year, every: 1 year")
    assert targets(slots(yearly, course("2024-03-01", enrolled="2024-02-29"))) == ["2025-02-28"]
    assert targets(slots(yearly, course("2028-01-01", enrolled="2024-02-29")))[-2:] == ["2028-02-29", "2029-02-28"]


@pytest.mark.parametrize(
    ("timing", "label"),
    [
        ("at: 0 days", "at enrolment"),
        ("at: 14 days", "2 weeks after enrolment"),
        ("at: 24 months", "2 years after enrolment"),
        ("within: 10 days", "within 10 days after enrolment"),
        ("opens: 8 weeks, closes: 12 weeks", "8 to 12 weeks after enrolment"),
        ("opens: 18 months, closes: 2 years", "18 to 24 months after enrolment"),
        ("opens: 6 weeks, closes: 3 months", "6 weeks to 3 months after enrolment"),
    ],
)
def test_each_occurrence_says_when_it_is(timing, label):
    assert slots(edition(f"after: enrolled, {timing}"), course("2025-01-01"))[0].occurrence.label == label


def test_two_timings_that_meet_give_one_occurrence():
    both = edition(
        "after: enrolled, at: 6 months, every: 6 months, until: 1 year", "after: enrolled, at: 1 year, window: 1 week"
    )
    assert windows(slots(both, course("2025-01-01"))) == ["2025-07-01 2025-07-01", "2026-01-01 2026-01-01"]


def test_dates_move_with_the_anchor_and_a_tick_stays_with_its_occurrence():
    later = edition("after: treatment_end, at: 6 weeks, window: 1 week")
    (first,) = slots(later, course("2025-05-01", **TREATED))
    moved = slots(
        later, course("2025-05-01", **TREATED | {"end": "2025-03-10"}), Tick(first.occurrence.key, on("2025-04-11"))
    )
    assert windows([first, *moved]) == ["2025-04-04 2025-04-18", "2025-04-14 2025-04-28"]
    assert (states(moved), moved[0].days_out) == (["out_of_window 2025-04-11"], -3)


@pytest.mark.parametrize(("end", "weeks"), [("2025-01-19", 0), ("2025-02-23", 5), ("2025-02-24", 6)])
def test_weekly_visits_run_to_the_last_day_of_treatment(end, weeks):
    assert targets(slots(edition(WEEKLY), course("2025-06-01", **TREATED | {"end": end}))) == MONDAYS[:weeks]


@pytest.mark.parametrize(
    ("usual", "today", "last"),
    [
        (None, "2025-01-13", "2025-01-20"),
        (None, "2025-01-17", "2025-01-27"),
        ("6 weeks", "2025-01-13", "2025-02-24"),
        ("6 weeks", "2025-02-27", "2025-02-24"),
        ("6 weeks", "2025-02-28", "2025-03-03"),  # it runs over, and the seventh week's window has opened
    ],
)
def test_during_treatment_they_run_to_its_usual_end_and_for_as_long_as_it_goes_on(usual, today, last):
    assert targets(slots(edition(WEEKLY, usual=usual), course(today, start="2025-01-13")))[-1] == last


def test_before_treatment_only_the_baseline_is_due_and_the_rest_is_listed_without_dates():
    patient = course("2025-03-01")
    found = slots(PROTON, patient)
    assert [slot.occurrence.entry.id for slot in found] == ["work_up", "history", "labs"]
    assert (set(states(found)), set(windows(found))) == ({"due"}, {"2025-02-01 None"})
    waiting = {anchor.value: [entry.id for entry in entries] for anchor, entries in undated(PROTON, patient).items()}
    assert waiting["treatment_start"] == ["weekly", "labs", "nutrition", "pet", "urine", "sialometry", "photography"]
    assert "follow_up" in waiting["treatment_end"]
    assert undated(PROTON, course("2025-03-01", withdrew="2025-02-01")) == {}


@pytest.mark.parametrize(
    ("patient", "state"),
    [
        (course("2025-01-30"), "done 2025-01-02"),
        (course("2025-01-31"), "due"),
        (course("2025-02-05", start="2025-01-30"), "done 2025-01-02"),
        (course("2025-02-05", start="2025-01-31"), "out_of_window 2025-01-02"),
    ],
)
def test_a_baseline_test_falls_due_again_if_it_grows_too_old_before_treatment(patient, state):
    baseline = "before: treatment_start, within: 4 weeks"
    assert states(slots(edition(baseline), patient, Tick("test-before-treatment_start", on("2025-01-02")))) == [state]
    assert states(slots(edition(baseline, keys="visit: true, "), patient, Visit(on("2025-01-02")))) == [state]


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ("work_up", ["2024-12-16 2025-01-13"]),
        ("pet", ["2025-02-07 2025-02-13"]),
        ("verification", ["2025-04-28 2025-05-28"]),
        ("questionnaires", ["2025-07-31 2025-09-25", "2026-01-31 2026-03-28", "2027-01-31 2027-03-28"]),
        ("hearing", ["2025-04-25 2025-05-23", "2026-01-31 2026-03-28", "2027-01-31 2027-03-28"]),
        ("swallow", ["2025-05-14 2025-09-11", "2026-08-14 2027-03-14", "2030-02-14 2030-03-14"]),
        ("stroboscopy", ["2025-07-31 2025-09-25", "2027-01-31 2027-03-28"]),
    ],
)
def test_the_windows_of_the_proton_trials_table(entry, expected):
    assert windows(slots(PROTON, course("2025-03-01", **TREATED), entry=entry)) == expected


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ("weekly", MONDAYS),
        ("nutrition", MONDAYS),
        ("urine", ["2025-01-20", "2025-02-03", "2025-08-28", "2026-02-28"]),
        ("sialometry", ["2025-02-03", "2025-02-24", *(f"{year}-02-28" for year in range(2026, 2031))]),
        ("photography", ["2025-02-03", "2025-02-24", "2025-08-28", "2026-02-28", "2027-02-28"]),
    ],
)
def test_the_targets_of_the_proton_trials_table(entry, expected):
    assert targets(slots(PROTON, course("2025-03-01", **TREATED), entry=entry)) == expected


def test_things_share_a_clinic_day_where_their_windows_leave_a_choice_of_days():
    days = clinic_days(slots(PROTON, course("2025-03-01", **TREATED)))[:3]
    assert [(str(day.first), str(day.on), str(day.last)) for day in days] == [
        ("2025-03-28", "2025-04-11", "2025-04-25"),  # 8 weeks would fit on its last day alone
        ("2025-05-14", "2025-05-23", "2025-05-23"),
        ("2025-07-31", "2025-08-28", "2025-09-25"),
    ]
    expected = {"urine", "hearing", "photography", "verification", "follow_up", "labs", "ct", "swallow"}
    assert {slot.occurrence.entry.id for slot in days[1].slots} == expected


@pytest.mark.parametrize(
    ("timing", "suggested"),
    [
        ("at: 10 days, window: 2 days", "2025-01-13"),  # from Saturday to Monday
        ("at: 10 days, window: 1 day", "2025-01-10"),  # Monday is out of window
        ("at: 10 days", "2025-01-11"),
    ],
)
def test_a_clinic_day_avoids_the_weekend_where_its_window_allows(timing, suggested):
    (day,) = clinic_days(slots(edition(f"after: enrolled, {timing}"), course("2025-01-01")))
    assert str(day.on) == suggested


def test_two_occurrences_of_one_entry_never_share_a_day():
    overlapping = edition("after: enrolled, at: 4 weeks, window: 2 weeks, every: 1 week, until: 5 weeks")
    assert [str(day.on) for day in clinic_days(slots(overlapping, course("2025-01-01")))] == [
        "2025-01-29",
        "2025-02-05",
    ]


def test_phase_2_follows_up_quarterly_then_half_yearly_then_yearly():
    patient = course("2031-10-01", start="2025-10-13", end="2025-11-30")
    assert targets(slots(PHASE_2, patient, entry="follow_up")) == [
        *("2026-02-28", "2026-05-30", "2026-08-30", "2026-11-30", "2027-02-28", "2027-05-30", "2027-08-30"),
        *("2027-11-30", "2028-05-30", "2028-11-30", "2029-05-30", "2029-11-30", "2030-05-30", "2030-11-30"),
        *("2031-11-30", "2032-11-30"),
    ]
    lungs = slots(PHASE_2, patient, entry="lung_function")
    assert windows(lungs)[:2] == ["2025-07-13 2025-10-13", "2026-01-30 2026-03-30"]
    assert targets(lungs) == ["2026-02-28", "2026-08-30", "2027-08-30", "2028-08-30"]
    assert windows(slots(PHASE_2, patient, entry="pet")) == ["2026-01-30 2026-05-30"]


def test_phase_2s_recommended_visit_is_due_but_never_overdue():
    treated = {"start": "2025-10-13", "end": "2025-11-30"}
    assert states(slots(PHASE_2, course("2026-01-25", **treated), entry="recovery")) == ["due"]
    assert states(slots(PHASE_2, course("2026-01-26", **treated), entry="recovery")) == ["not_needed"]


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ("entry_labs", ["2024-12-09 2025-01-08"]),
        ("scan", ["2024-11-13 2025-01-08", "2025-04-11 2025-04-25", "2025-08-14 2025-09-11"]),
        ("entry_forms", ["2025-01-08 2025-01-22"]),
        ("first_dosimetry", ["2025-01-13 2025-01-20"]),
        ("last_dosimetry", ["2025-02-28 2025-03-07"]),
        ("first_follow_up", ["2025-04-07 2025-04-21"]),
        ("surgery", ["2025-06-13 2025-06-27"]),
        (
            "treatment_form",
            ["2025-01-13 2025-01-20", "2025-02-03 2025-02-10", "2025-02-24 2025-03-03", "2025-02-28 2025-03-07"],
        ),
    ],
)
def test_the_windows_of_phase_3(entry, expected):
    assert windows(slots(PHASE_3, course("2025-03-01", **TREATED), entry=entry)) == expected


def test_phase_3_times_quality_of_life_back_from_the_end_of_treatment_and_then_from_its_start():
    found = slots(PHASE_3, course("2025-03-01", **TREATED), entry="quality_of_life")
    assert windows(found)[:2] == ["2024-12-30 2025-01-13", "2025-02-14 2025-02-28"]
    assert targets(found) == ["2025-04-13", *(f"{year}-01-13" for year in range(2026, 2031))]


@pytest.mark.parametrize(("today", "state"), [("2025-02-16", "upcoming"), ("2025-02-17", "due")])
def test_the_last_two_weeks_are_foreseen_from_the_usual_length_of_treatment(today, state):
    found = slots(PHASE_3, course(today, start="2025-01-13"), entry="quality_of_life")[1:2]
    assert (windows(found), states(found)) == (["2025-02-17 None"], [state])


def test_phase_3s_follow_up_form_falls_due_at_death_and_nothing_else_does():
    found = slots(PHASE_3, course("2025-07-02", **TREATED, died="2025-07-01"))
    assert {slot.occurrence.name: str(slot.occurrence.closes) for slot in found if slot.is_open} == {
        "Follow-up form, within 2 weeks after death": "2025-07-15",
        "Autopsy report, within 3 months after death": "2025-10-01",
    }
    gone_before = course("2025-07-02", **TREATED, withdrew="2025-06-01", died="2025-07-01")
    assert not any(slot.is_open for slot in slots(PHASE_3, gone_before))


def test_what_applies_only_to_some_is_owed_until_staff_say_otherwise():
    patient = course("2025-07-01", **TREATED)
    (owed,) = slots(PHASE_3, patient, entry="operation")
    excused = slots(PHASE_3, patient, Excuse(owed.occurrence.key, "No surgery", applies=False), entry="operation")
    assert states([owed, *excused]) == ["overdue", "not_needed"]


@pytest.mark.parametrize(("consented", "state"), [("2025-01-13", "overdue"), ("2025-01-14", "not_needed")])
def test_a_form_that_needs_a_consent_is_owed_only_by_those_who_gave_it_in_time(consented, state):
    patient = course(
        "2025-03-01", **TREATED, has_consent=lambda which, day: which == "specimens" and day >= on(consented)
    )
    assert states(slots(PHASE_3, patient, entry="blood")) == [state]
