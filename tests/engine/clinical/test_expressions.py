"""Expected values were worked out by hand."""

from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from doseline.clinical.answers import BLANK, NOT_DONE, UNKNOWN, answers_from
from doseline.clinical.expressions.syntax import parse
from doseline.clinical.expressions.words import in_words
from doseline.clinical.sheets import Sheet
from doseline.protocol.fields import check_fields
from doseline.protocol.forms import CaseForm

KINDS = {"x": "number", "y": "number", "a": "yes-no", "b": "yes-no", "since": "date"}
CHOICES = {
    "sex": ["Female", "Male"],
    "t": ["Tis", "T1", "T2", "T3", "T4a", "T4b"],
    "n": ["NX", "N0", "N1", "N2b", "N3"],
    "m": ["M0", "M1"],
}
FIELDS = CaseForm(
    id="test",
    title="Test",
    fields=[{"id": name, "label": name, "kind": kind} for name, kind in KINDS.items()]
    + [{"id": name, "label": name, "kind": "choice", "choices": each} for name, each in CHOICES.items()],
).fields
PHASE_III = "tnm_in(t, n, m, 'T2N2-3M0', 'T3-4 any N M0')"


def holds(formula, today="2026-03-05", **values):
    parse(formula)
    check_fields(FIELDS, {("met_if",): formula})
    return Sheet(FIELDS, answers_from(values), date.fromisoformat(today)).holds(formula)


@pytest.mark.parametrize(
    "formula",
    [
        "1 + 2 * 3 == 7 and (1 + 2) * 3 == 9",
        "10 - 4 - 3 == 3 and 12 / 3 / 2 == 2 and 2 - -3 == 5 and -2 * 3 == -6",
        "0.1 + 0.2 == .3 and 1 / 3 * 3 == 1",
        "true or true and false",
        "not 1 > 2 and not (not false and false)",
        "1 < 2 <= 2 < 3 and not 1 < 3 < 2",
        "2 in [1, 1 + 1] and 3 not in [1, 2] and \"a\" != 'b'",
        "min(3, 1, 2) == 1 and max(3, 4) == 4 and abs(2 - 5) == 3",
        "round(2.5) == 3 and round(-2.5) == -3 and round(2.675, 2) == 2.68 and round(2.4999) == 2",
        "if(1 > 2, 10, 20) == 20",
        "cockcroft_gault(68, 50, 1, false) == 50",  # 72 × 50 / 72
        "cockcroft_gault(50, 60, 1.5, true) == 42.5",  # 0.85 × 90 × 60 / 108
        "corrected_calcium(8.1, 3.5) == 8.5 and corrected_calcium(9, 3.99) == 9.008",
        "corrected_calcium(10.6, 4) == 10.6 and corrected_calcium(10.6, 5) == 10.6",
        "corrected_calcium(8.2, 3.5, 3.5) == 8.2 and corrected_calcium(8.2, 3.4, 3.5) == 8.68",
    ],
)
def test_what_is_true(formula):
    assert holds(formula) is True


@pytest.mark.parametrize(
    ("formula", "inside", "outside"),
    [
        ("cockcroft_gault(68, x, 1.3, false) >= 50", 65, 64.999),  # 72 × 65 / 93.6 is 49.99999999999999 in floats
        ("corrected_calcium(x, 2.1) <= 10.5", 8.98, 8.981),
        ("x <= 3 * 0.7", 2.1, 2.101),  # 3 × 0.7 is 2.0999999999999996 in floats
    ],
)
def test_a_value_on_a_limit_is_inside_it(formula, inside, outside):
    assert (holds(formula, x=inside), holds(formula, x=outside)) == (True, False)


@pytest.mark.parametrize("missing", [BLANK, NOT_DONE, UNKNOWN])
def test_a_missing_answer_decides_nothing(missing):
    expected = {
        **dict.fromkeys(["a", "not a", "a or not a", "a and true", "a or false", "a == a", "if(a, 1, 1) == 1"]),
        **dict.fromkeys(["x != 1", "x * 0 == 0", "min(x, 1) <= 1", "sex != 'Male'", "sex not in ['Male']"]),
        **dict.fromkeys(
            ["corrected_calcium(9, x) > 0", "1 < 2 < x", "1 / 0 > 0", "cockcroft_gault(1, 1, 0, true) > 0"]
        ),
        **dict.fromkeys(["a or true", "true or a", "if(true, 1, x) == 1", "1 in [x, 1]"], True),
        **dict.fromkeys(["a and false", "false and a", "2 < 1 < x"], False),
    }
    assert {formula: holds(formula, a=missing, x=missing, sex=missing) for formula in expected} == expected


def test_the_phase_iii_stages():
    every = [(t, n, m) for t in CHOICES["t"] for n in CHOICES["n"] for m in CHOICES["m"]]
    assert {(t, n, m) for t, n, m in every if holds(PHASE_III, t=t, n=n, m=m)} == {
        ("T2", "N2b", "M0"),
        ("T2", "N3", "M0"),
        *((t, n, "M0") for t in ("T3", "T4a", "T4b") for n in CHOICES["n"]),
    }
    assert holds(PHASE_III, t="T3", n=UNKNOWN, m="M0") is None
    assert holds(PHASE_III, m="M1") is False
    assert holds("tnm_in(t, n, m, 'T4a N0-3 M0')", t="T4b", n="N0", m="M0") is False
    assert holds("tnm_in(t, n, m, 'T4 N0-3 M0')", t="T4b", n="NX", m="M0") is False


@pytest.mark.parametrize(
    ("formula", "since", "first_day", "day_before"),
    [
        ("months_between(since, today) >= 6", "2025-08-31", "2026-02-28", "2026-02-27"),
        ("months_between(since, today) >= 6", "2023-08-31", "2024-02-29", "2024-02-28"),
        ("years_between(since, today) >= 3", "2023-03-05", "2026-03-05", "2026-03-04"),
        ("days_between(since, today) >= 30", "2024-02-01", "2024-03-02", "2024-03-01"),
        ("since < today", "2025-12-31", "2026-01-01", "2025-12-31"),
    ],
)
def test_time_since_a_date(formula, since, first_day, day_before):
    assert [holds(formula, day, since=date.fromisoformat(since)) for day in (first_day, day_before)] == [True, False]


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("x = 1", "Write == instead."),
        ("x ≥ 1", "Write >= instead."),
        ("sex == 'Male", "quotation mark in the formula is not closed"),
        ("(x > 1", "needs ')' at its end"),
        ("x > 2 y", "needs an operator before 'y'"),
        ("x ** 2 > 1", "needs a value before '*'"),
        ("x.real > 1", "cannot hold '.'"),
        ("open('notes.txt')", "'open' is not a function"),
        ("(" * 21 + "a" + ")" * 21, "nested more than 20 levels"),
        ("not " * 21 + "a", "nested more than 20 levels"),
        ("x" + "+x" * 125, "too long"),
        ("sinse < today", "'sinse' is not a field here. Did you mean 'since'?"),
        ("sex == Male", "put quotes round it: 'Male'"),
        ("'male' == sex", "'male' is not a choice of 'sex'. Did you mean 'Male'?"),
        ("sex in ['Male', 'X']", "Its choices are Female and Male."),
        ("sex == 1", "compares text with a number: 'sex' and 1. A choice is text"),
        ("t > 'T1'", "compares numbers or dates"),
        ("x + a > 1", "'+' needs a number, but 'a' is yes or no."),
        ("a and x", "'and' needs yes or no, but 'x' is a number."),
        ("x + 1", "'met_if' needs yes or no"),
        ("cockroft_gault(x) > 1", "Did you mean 'cockcroft_gault'?"),
        ("cockcroft_gault(x, y, 1) > 1", "Write cockcroft_gault(age, weight_kg, creatinine_mg_dl, is_female)."),
        ("cockcroft_gault(x, y, 1, sex) > 1", "Argument 4 of cockcroft_gault needs yes or no"),
        ("round(x, y) > 1", "whole number from 0 to 6"),
        ("if(a, 1, b)", "Argument 3 of if needs a number"),
        ("tnm_in(n, t, m, 'T2 N0 M0')", "in that order"),
        ("tnm_in(t, n, m, 'T2 N0')", "not a TNM combination"),
        ("tnm_in(t, n, m, 'T4-3 N0 M0')", "allows none of the choices for T"),
        ("tnm_in(t, n, x, 'T2 N0 M0')", "are choice fields"),
    ],
)
def test_a_faulty_formula_is_explained(formula, message):
    with pytest.raises(ValueError) as raised:  # noqa: PT011
        holds(formula)
    error = raised.value
    assert message in (error.errors()[0]["msg"] if isinstance(error, ValidationError) else str(error))


def test_the_longest_formula_can_be_worked_out():
    assert holds("x" + "+x" * 123 + "==124", x=1) is True


_NUMBERS = st.recursive(
    st.sampled_from(["x", "y", "0", "1.5"]),
    lambda inner: st.builds(
        str.format,
        st.sampled_from(["({} + {})", "({} - {})", "{} * {}", "{} / {}", "max({}, {})", "if(a, {}, -{})"]),
        inner,
        inner,
    ),
    max_leaves=6,
)


@settings(max_examples=60, deadline=None)
@given(_NUMBERS, _NUMBERS, st.integers(-3, 3), st.integers(-3, 3), st.booleans())
def test_a_verdict_reached_without_an_answer_is_not_reversed_by_it(left, right, x, y, a):
    formula = f"{left} < {right} or not a and x > 0"
    assert holds(formula, x=x, a=a) in (None, holds(formula, x=x, y=y, a=a))


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("sex == 'Female' and a", "“SEX” is Female and “A” is Yes"),
        ("not a or x >= 1.50", "“A” is No or “X” is at least 1.50"),
        ("t in ['T1', 'T2']", "“T” is T1 or T2"),
        ("a and (b or x > 1)", None),
        ("a and x > 2 * y", None),
    ],
)
def test_a_simple_condition_is_put_into_words(formula, words):
    assert in_words(parse(formula), {field.id: field.id.upper() for field in FIELDS}) == words
