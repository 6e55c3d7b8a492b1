"""Treatment ends on 28 Feb 2025 unless a test says otherwise: 3 months on is 28 May, and 6 months is 28 Aug."""

from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import comb

import pytest

from doseline import GradePeriod, Patient, load_protocol
from doseline.clinical.endpoints import Tally, Verdict, exact_interval, tally
from doseline.examples import EXAMPLES
from doseline.protocol.base import Attribution
from tests.engine.support import on

COMPLETED, GRADE_4, GRADE_3 = load_protocol(EXAMPLES["hn-proton"]).endpoints
FOLLOWED = Patient("A", 2, on("2025-01-10"), treatment_end=on("2025-02-28"), last_assessed=on("2025-08-28"))


def period(term, grade, start, end=None, **more):
    return GradePeriod(term, grade, on(start), end and on(end), **more)


def answer(endpoint, *periods, as_of="2026-01-01", completed=None, **changes):
    found = tally(endpoint, [replace(FOLLOWED, periods=periods, **changes)], on(as_of), {"A": completed})
    (only,) = [name for name in ("yes", "no", "unknown") if getattr(found, name) == ("A",)]
    return only


def counted(endpoint, yes, no, unknown):
    return Tally(endpoint, ("y",) * yes, ("n",) * no, ("u",) * unknown)


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [
        ("2025-05-01", "2025-05-27", "no"),
        ("2025-05-01", "2025-05-28", "yes"),
        ("2025-08-28", "2025-09-10", "yes"),
        ("2025-08-29", "2025-09-10", "no"),
        ("2025-02-01", None, "yes"),
    ],
)
def test_both_edges_of_the_period_count(start, end, expected):
    assert answer(GRADE_3, period("Fatigue", 3, start, end)) == expected


@pytest.mark.parametrize(
    ("start", "expected"), [("2025-01-09", "no"), ("2025-01-10", "yes"), ("2025-08-28", "yes"), ("2025-08-29", "no")]
)
def test_a_period_with_no_opening_runs_from_enrolment(start, expected):
    assert answer(GRADE_4, period("Mucositis oral", 4, start, start)) == expected


@pytest.mark.parametrize(
    ("term", "grade", "expected"), [("Aspiration", 3, "no"), ("Aspiration", 5, "yes"), ("Sepsis", 4, "no")]
)
def test_only_a_listed_term_at_the_grade_or_worse_counts(term, grade, expected):
    assert answer(GRADE_4, period(term, grade, "2025-04-01", "2025-04-01")) == expected


def test_an_event_no_worse_than_baseline_does_not_count():
    baseline = period("Dysphagia", 3, "2024-12-01", "2025-02-01")
    assert answer(GRADE_3, baseline, period("Dysphagia", 3, "2025-06-01")) == "no"
    assert answer(GRADE_3, baseline, period("Dysphagia", 4, "2025-06-01")) == "yes"


def test_an_unknown_attribution_counts_as_related():
    related = GRADE_3.model_copy(update={"attribution": (Attribution.DEFINITE,)})
    assert answer(related, period("Fatigue", 3, "2025-06-01")) == "yes"
    assert answer(related, period("Fatigue", 3, "2025-06-01", attribution=Attribution.UNRELATED)) == "no"


def test_an_overruled_dlt_in_an_unevaluable_patient_still_counts():
    assert answer(GRADE_3, period("Dysphagia", 3, "2025-06-01", counts=False), evaluable=False) == "yes"


@pytest.mark.parametrize(
    "changes",
    [
        {"last_assessed": on("2025-08-27")},
        {"last_assessed": None},
        {"treatment_end": None},
        {"as_of": "2025-08-27"},
        {"last_assessed": on("2025-06-01"), "left": on("2025-06-02"), "complete": True},
    ],
)
def test_nobody_is_free_of_toxicity_until_assessed_to_the_last_day(changes):
    assert answer(GRADE_3) == "no"
    assert answer(GRADE_3, **changes) == "unknown"


def test_an_ongoing_event_is_unknown_until_it_is_seen_inside_the_period():
    ongoing = period("Dysphagia", 3, "2025-02-01")
    assert answer(GRADE_3, ongoing, last_assessed=on("2025-05-27")) == "unknown"
    assert answer(GRADE_3, ongoing, last_assessed=on("2025-05-28")) == "yes"


def test_an_event_under_treatment_settles_only_a_period_that_runs_from_enrolment():
    event, under_treatment = period("Mucositis oral", 4, "2025-02-01"), {"treatment_end": None}
    assert answer(GRADE_4, event, **under_treatment) == "yes"
    assert answer(GRADE_3, event, **under_treatment) == "unknown"


def test_leaving_ends_a_treatment_that_has_no_recorded_end():
    left = {"treatment_end": None, "left": on("2025-02-10"), "last_assessed": None}
    assert answer(GRADE_3, period("Sepsis", 5, "2025-05-10", "2025-05-10"), **left) == "yes"
    assert answer(GRADE_3, period("Sepsis", 5, "2025-05-09", "2025-05-09"), **left) == "unknown"


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"completed": True}, "yes"),
        ({"completed": True, "left": on("2025-09-01")}, "yes"),
        ({"completed": False}, "no"),
        ({"completed": None}, "unknown"),
        ({"treatment_end": None}, "unknown"),
        ({"treatment_end": None, "left": on("2025-02-01"), "evaluable": False}, "no"),
        ({"completed": True, "as_of": "2025-02-27"}, "unknown"),
    ],
)
def test_who_has_completed_treatment(changes, expected):
    assert answer(COMPLETED, **changes) == expected


@pytest.mark.parametrize(
    ("endpoint", "yes", "no", "unknown", "expected"),
    [
        (COMPLETED, 4, 1, 0, "Met"),
        (COMPLETED, 12, 0, 3, "Met"),
        (COMPLETED, 3, 1, 1, "Not yet known"),
        (COMPLETED, 9, 3, 0, "Not met"),
        (COMPLETED, 0, 2, 3, "Not met"),
        (GRADE_3, 4, 1, 0, "Met"),
        (GRADE_3, 0, 1, 4, "Met"),
        (GRADE_3, 4, 0, 1, "Not yet known"),
        (GRADE_3, 5, 0, 1, "Not met"),
        (GRADE_4, 0, 12, 0, "Met"),
        (GRADE_4, 0, 11, 1, "Not yet known"),
        (GRADE_4, 1, 0, 11, "Not met"),
        (GRADE_3.model_copy(update={"at_most": 0.3}), 3, 7, 0, "Met"),  # the float 0.3 is below 3/10
    ],
)
def test_the_verdict_at_and_around_the_limit(endpoint, yes, no, unknown, expected):
    assert counted(endpoint, yes, no, unknown).verdict.label == expected


def test_no_verdict_can_be_changed_by_an_unknown_patient():
    for endpoint, yes, no, unknown in product((COMPLETED, GRADE_4, GRADE_3), range(6), range(6), range(1, 5)):
        endings = {counted(endpoint, yes + more, no + unknown - more, 0).verdict for more in range(unknown + 1)}
        expected = endings.pop() if len(endings) == 1 else Verdict.UNKNOWN
        assert counted(endpoint, yes, no, unknown).verdict is expected


@pytest.mark.parametrize("endpoint", [COMPLETED, GRADE_4, GRADE_3])
def test_nothing_is_known_before_anyone_is_enrolled(endpoint):
    found = tally(endpoint, [FOLLOWED], on("2025-01-09"), {"A": True})
    assert (found.total, found.verdict, found.shares, found.interval) == (0, Verdict.UNKNOWN, None, None)


@pytest.mark.parametrize(("events", "total"), [(1, 3), (4, 5), (7, 12), (17, 18)])
def test_each_limit_of_the_exact_interval_leaves_a_binomial_tail_of_two_and_a_half_percent(events, total):
    def chance(rate, outcomes):
        return sum(comb(total, k) * rate**k * (1 - rate) ** (total - k) for k in outcomes)

    lower, upper = exact_interval(events, total)
    assert chance(lower, range(events, total + 1)) == pytest.approx(0.025)
    assert chance(upper, range(events + 1)) == pytest.approx(0.025)


def test_the_exact_interval_with_none_or_all():
    assert exact_interval(0, 12) == pytest.approx((0, 1 - 0.025 ** (1 / 12)))
    assert exact_interval(12, 12) == pytest.approx((0.025 ** (1 / 12), 1))


def test_unknown_patients_widen_the_share_and_the_interval():
    found = counted(GRADE_3, 1, 1, 1)
    assert found.shares == (Fraction(1, 3), Fraction(2, 3))
    assert found.interval == pytest.approx((1 - 0.975 ** (1 / 3), 0.975 ** (1 / 3)))
