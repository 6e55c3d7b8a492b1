"""One answer to one field: how it is typed, stored and shown."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from typing import Any

from doseline.clinical.formulas import rounded
from doseline.dates import parse_date, show_date
from doseline.protocol.fields import AgeField, AnyField, ComputedField, DateField, NumberField, YesNoField


class Missing(Enum):
    BLANK = "blank"
    NOT_DONE = "not done"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Answer:
    """A typed number is a Decimal, which keeps its digits; a computed one is a Fraction."""

    value: Decimal | Fraction | bool | str | date | Missing = Missing.BLANK
    tested_on: date | None = None

    @property
    def is_known(self) -> bool:
        return not isinstance(self.value, Missing)

    @property
    def is_blank(self) -> bool:
        return self.value is Missing.BLANK


BLANK, NOT_DONE, UNKNOWN = Answer(), Answer(Missing.NOT_DONE), Answer(Missing.UNKNOWN)
Answers = Mapping[str, Answer]  # by field id; a field that is left out is blank


def answers_from(values: Mapping[str, Answer | float | bool | str | date]) -> dict[str, Answer]:
    """Plain values as answers: `{"weight": 70.5, "tube": False, "sodium": NOT_DONE}`."""

    def answer(value: Answer | float | bool | str | date) -> Answer:
        if isinstance(value, Answer):
            return value
        return Answer(value if isinstance(value, bool | str | date) else Decimal(str(value)))

    return {name: answer(value) for name, value in values.items()}


def parse_value(field: AnyField, text: str) -> Decimal | bool | str | date:
    """What was typed, or a ValueError. A comma is refused: 1,500 could be read in two ways."""
    if isinstance(field, NumberField | AgeField):
        if not re.fullmatch(r"[-+]?([0-9]{1,12}(\.[0-9]{1,9})?|\.[0-9]{1,9})", text):
            advice = "Use a point for decimals, and no commas." if "," in text else "Use digits only, as in 12.5."
            raise ValueError(f"'{text[:40]}' is not a number. {advice}")
        return Decimal(text)
    if isinstance(field, YesNoField):
        if text not in ("Yes", "No"):
            raise ValueError("Choose Yes or No.")
        return text == "Yes"
    return parse_date(text) if isinstance(field, DateField) else text.replace("\r\n", "\n")


def show_value(field: AnyField, answer: Answer) -> str:
    """Without its unit or date. `parse_value` reads it back."""
    match answer.value:
        case Missing.BLANK:
            return "Cannot be worked out" if isinstance(field, ComputedField) else ""
        case Missing() as missing:
            return "Not done" if missing is Missing.NOT_DONE else "Unknown"
        case bool(yes):
            return "Yes" if yes else "No"
        case date() as day:
            return show_date(day)
        case Fraction() as exact:
            places = field.decimals if isinstance(field, ComputedField) else 0
            return f"{Decimal(f'{rounded(exact, places) * 10**places}e-{places}'):f}"
        case Decimal() as number:
            return f"{number:f}"
        case text:
            return str(text)


def unit_of(field: AnyField) -> str:
    if isinstance(field, AgeField):
        return "years"
    return (field.unit or "") if isinstance(field, NumberField | ComputedField) else ""


def show_answer(field: AnyField, answer: Answer, *, dated: bool = True) -> str:
    """`1.2 mg/dL, on 05 Mar 2026`. A blank is the empty text."""
    words, unit = show_value(field, answer), unit_of(field)
    if answer.is_known and unit:
        words += unit if unit == "%" else f" × {unit}" if unit.startswith("10") else f" {unit}"
    return f"{words}, on {show_date(answer.tested_on)}" if dated and answer.tested_on else words


def to_json(answers: Answers) -> dict[str, dict[str, Any]]:
    """Of what was entered. Computed values are not stored: `sheets.Sheet` works them out again."""

    def stored(answer: Answer) -> dict[str, Any]:
        dated = {"tested_on": answer.tested_on.isoformat()} if answer.tested_on else {}
        match answer.value:
            case Missing() as missing:
                return {"missing": missing.value}
            case Decimal() as number:
                return {"number": f"{number:f}", **dated}
            case date() as day:
                return {"date": day.isoformat(), **dated}
            case value:
                return {"yes" if isinstance(value, bool) else "text": value, **dated}

    entered = {name: each for name, each in answers.items() if not (each.is_blank or isinstance(each.value, Fraction))}
    return {name: stored(answer) for name, answer in entered.items()}


def from_json(stored: Mapping[str, Mapping[str, Any]]) -> dict[str, Answer]:
    readers: dict[str, Any] = {
        "missing": Missing,
        "number": Decimal,
        "date": date.fromisoformat,
        "yes": bool,
        "text": str,
    }
    return {
        name: Answer(
            next(read(each[key]) for key, read in readers.items() if key in each),
            date.fromisoformat(each["tested_on"]) if "tested_on" in each else None,
        )
        for name, each in stored.items()
    }
