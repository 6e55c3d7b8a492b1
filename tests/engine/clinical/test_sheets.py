import json
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from doseline.clinical.answers import (
    BLANK,
    NOT_DONE,
    UNKNOWN,
    Answer,
    answers_from,
    from_json,
    parse_value,
    show_answer,
    to_json,
)
from doseline.clinical.sheets import Sheet
from doseline.protocol.forms import CaseForm

ON = date(2026, 2, 28)


def field(name, kind, **more):
    return {"id": name, "label": name.capitalize(), "kind": kind, **more}


def sheet(*fields, on=ON, born_on=None, **values):
    return Sheet(CaseForm(id="test", title="Test", fields=fields).fields, answers_from(values), on, born_on)


def shown(filled):
    return [show_answer(each, filled.answers[each.id]) for each in filled.fields]


def test_computed_fields_may_come_before_what_they_read_and_are_rounded_only_to_be_shown():
    filled = sheet(
        field("enough", "computed", formula="half >= 50"),
        field("half", "computed", formula="x / 2", unit="mL/min"),
        field("small", "computed", formula="-x / 10000"),
        field("whole", "computed", formula="x", decimals=0, unit="%"),
        field("lost", "computed", formula="x / y"),
        field("x", "number"),
        field("y", "number"),
        x=99.9,
        y=NOT_DONE,
    )
    assert shown(filled) == ["No", "50.0 mL/min", "0.0", "100%", "Cannot be worked out", "99.9", "Not done"]
    assert [each.id for each in filled.fields_behind("enough")] == ["enough", "half", "x"]
    beside = [filled.shown_beside(formula, filled.fields[1]) for formula in ("half >= 50", "half >= 40")]
    assert beside == ["49.95 mL/min", "50.0 mL/min"]


def test_computed_fields_that_multiply_one_another_cannot_grow_without_limit():
    chain = [field(f"x{n + 1}", "computed", formula="*".join([f"x{n}"] * 50)) for n in range(30)]
    filled = sheet(field("x0", "number"), *chain, x0=1.1)
    assert (filled.answers["x1"].is_known, filled.answers["x30"].is_known) == (True, False)


@pytest.mark.parametrize(
    ("born_on", "on", "age"),
    [
        (date(2008, 3, 5), date(2026, 3, 4), "17 years"),
        (date(2008, 3, 5), date(2026, 3, 5), "18 years"),
        (date(2008, 2, 29), date(2026, 2, 28), "17 years"),
        (date(2008, 2, 29), date(2026, 3, 1), "18 years"),
        (None, ON, "40 years"),
    ],
)
def test_an_age_comes_from_the_date_of_birth_where_there_is_one(born_on, on, age):
    assert shown(sheet(field("age", "age"), on=on, born_on=born_on, age=40)) == [age]
    assert bool(sheet(field("age", "age"), on=on, born_on=born_on).faults()) == (born_on is None)


@pytest.mark.parametrize(("tube", "is_required"), [(True, True), (False, False), (UNKNOWN, True), (BLANK, True)])
def test_a_field_is_required_unless_its_condition_is_known_to_fail(tube, is_required):
    fields = field("tube", "yes-no", required=False), field("placed", "date", required_if="tube")
    assert list(sheet(*fields, tube=tube).faults()) == ["placed"] * is_required
    assert sheet(*fields, tube=tube).faults(complete=False) == {}
    assert sheet(*fields, tube=tube, placed=UNKNOWN).faults() == {}


@pytest.mark.parametrize(
    ("max_age", "tested_on", "last_day", "too_late"),
    [
        ("30 days", date(2026, 1, 29), date(2026, 2, 28), date(2026, 3, 1)),
        ("1 month", date(2026, 1, 31), date(2026, 2, 28), date(2026, 3, 1)),
    ],
)
def test_a_test_is_good_until_its_age_runs_out(max_age, tested_on, last_day, too_late):
    filled = sheet(field("x", "number", max_age=max_age), x=Answer(Decimal(1), tested_on))
    assert [replace(filled, on=day).is_too_old(filled.fields[0]) for day in (last_day, too_late)] == [False, True]


RANGED = field("x", "number", min=0.1, max=20, unit="mg/dL")
DATED = field("x", "yes-no", max_age="1 week")


@pytest.mark.parametrize(
    ("question", "value", "fault"),
    [
        (RANGED, 0.1, None),
        (RANGED, 20, None),
        (RANGED, 0.099, "0.099 mg/dL is below the least that can be entered, 0.1 mg/dL"),
        (RANGED, 20.001, "20.001 mg/dL is above the most that can be entered, 20 mg/dL"),
        (RANGED, True, "enter a number"),
        (RANGED, float("nan"), "enter a number"),
        (field("x", "number", whole=True), 1.5, "whole number"),
        (field("x", "age"), 121, "above the most"),
        (field("x", "choice", choices=["A", "B"]), "C", "choose A or B"),
        (field("x", "yes-no"), "No", "choose Yes or No"),
        (field("x", "text"), "a" * 2001, "at most 2,000"),
        (field("x", "date"), ON, None),
        (field("x", "date"), date(2026, 3, 1), "in the future"),
        (field("x", "date", future=True), date(2026, 3, 1), None),
        (field("x", "computed", formula="1"), 1, "cannot be entered"),
        (field("y", "text", required=False), 1, "not asked here"),
        (DATED, Answer(False, ON), None),
        (DATED, NOT_DONE, None),
        (DATED, False, "enter the date of the test"),
        (DATED, Answer(tested_on=ON), "but no result"),
        (DATED, Answer(False, date(2026, 3, 1)), "cannot be later than 28 Feb 2026"),
    ],
)
def test_an_answer_is_checked_against_its_field(question, value, fault):
    faults = sheet(question, x=value).faults()
    assert fault in faults["x"] if fault else faults == {}


@pytest.mark.parametrize("text", ["1,500", "1e3", "NaN", "<5", "1.2.3", "١٢", "9" * 13])
def test_a_number_is_never_guessed(text):
    with pytest.raises(ValueError, match="is not a number"):
        parse_value(sheet(RANGED).fields[0], text)


def test_answers_come_back_from_json_as_they_were_typed():
    given = answers_from(
        {"a": Answer(Decimal("1.50"), ON), "b": False, "c": "unknown", "d": ON, "e": NOT_DONE, "f": UNKNOWN, "g": 0}
    )
    back = from_json(json.loads(json.dumps(to_json(given | {"h": BLANK}))))
    assert back == given
    assert show_answer(sheet(RANGED).fields[0], back["a"]) == "1.50 mg/dL, on 28 Feb 2026"
