"""The `radiotherapy` section."""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, PlainValidator, model_validator

from doseline.protocol.base import Name, Section, require_distinct

Weekday = Literal["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
Days = Annotated[int, Field(strict=True, ge=0, le=365)]
MOST_FRACTIONS = 200

_NUMBER = r"(\d{1,5}(?:\.\d{1,4})?)"
_STATISTICS = {"dmax": "maximum dose", "dmean": "mean dose", "dmin": "minimum dose"}
_COMPARISONS: dict[str, Callable[[Decimal, Decimal], bool]] = {
    "below": operator.lt,
    "at_most": operator.le,
    "at_least": operator.ge,
    "above": operator.gt,
}


def figure(number: Decimal) -> str:
    """Every digit that matters and no other: 63.0 is `63`, and 70 is not `7E+1`."""
    return f"{number.normalize():f}"


@dataclass(frozen=True)
class Amount:
    number: Decimal
    unit: str  # Gy, % or cc

    @classmethod
    def parse(cls, text: object) -> "Amount":
        found = re.fullmatch(rf"{_NUMBER}\s*(gy|%|cc)", str(text).strip().lower())
        if not found:
            raise ValueError(f"'{text}' is not a limit. Write a number and its unit, such as '45 Gy', '40%' or '2 cc'.")
        return cls(Decimal(found[1]), found[2].replace("gy", "Gy"))

    def __str__(self) -> str:
        return f"{figure(self.number)}{'' if self.unit == '%' else ' '}{self.unit}"


@dataclass(frozen=True)
class Metric:
    """A point of a dose-volume histogram: a dose (D) or a volume (V)."""

    name: str
    meaning: str

    @classmethod
    def parse(cls, text: object) -> "Metric":
        typed = "".join(str(text).lower().split())
        if typed in _STATISTICS:
            return cls(typed.capitalize(), _STATISTICS[typed])
        if found := re.fullmatch(rf"d{_NUMBER}(%|cc)?", typed):
            part = Amount(Decimal(found[1]), found[2] or "%")
            if not part.number or (part.unit == "%" and part.number > 100):
                raise ValueError(f"'{text}' cannot be measured: a structure has no hottest {part}.")
            return cls(f"D{figure(part.number)}{part.unit.strip('%')}", f"least dose in the hottest {part}")
        if found := re.fullmatch(rf"v{_NUMBER}(gy|%)?", typed):
            number = figure(Decimal(found[1]))
            if found[2] == "%":
                return cls(f"V{number}%", f"volume that receives {number}% of the prescribed dose or more")
            return cls(f"V{number}", f"volume that receives {number} Gy or more")
        raise ValueError(f"'{text}' is not a metric. Write Dmax, Dmean, Dmin, or one like D99, D2cc, V20 or V95%.")

    @property
    def is_dose(self) -> bool:
        return self.name.startswith("D")

    def __str__(self) -> str:
        return self.name


Limit = Annotated[Amount, PlainValidator(Amount.parse)]


@dataclass(frozen=True)
class Bound:
    side: str
    amount: Amount

    def allows(self, value: Decimal, limit: Decimal) -> bool:
        return _COMPARISONS[self.side](value, limit)

    def __str__(self) -> str:
        return f"{self.side.replace('_', ' ')} {self.amount}"


class Constraint(Section):
    """`when` and `unless` name a circumstance, which each plan says is so or not."""

    structure: Name
    metric: Annotated[Metric, PlainValidator(Metric.parse)]
    below: Limit | None = None
    at_most: Limit | None = None
    at_least: Limit | None = None
    above: Limit | None = None
    when: Name | None = None
    unless: Name | None = None

    @model_validator(mode="after")
    def _has_one_usable_limit(self) -> Self:
        if sum(getattr(self, side) is not None for side in _COMPARISONS) != 1:
            raise ValueError("A constraint needs exactly one of 'below', 'at_most', 'at_least' and 'above'.")
        limit = self.bound.amount
        if self.metric.is_dose and limit.unit == "cc":
            raise ValueError(f"{self.metric} is a dose. Give its limit in Gy, or in % of the prescribed dose.")
        if not self.metric.is_dose and limit.unit == "Gy":
            raise ValueError(f"{self.metric} is a volume. Give its limit in % of the structure, or in cc.")
        if not self.metric.is_dose and limit.unit == "%" and limit.number > 100:
            raise ValueError(f"A volume cannot be {limit} of its structure.")
        if self.when and self.when == self.unless:
            raise ValueError("'when' and 'unless' are the same, so this constraint could never apply.")
        return self

    @property
    def bound(self) -> Bound:
        return next(Bound(side, limit) for side in _COMPARISONS if (limit := getattr(self, side)) is not None)

    @property
    def is_relative(self) -> bool:
        """Its limit is a share of the dose prescribed to the structure."""
        return self.metric.is_dose and self.bound.amount.unit == "%"

    @property
    def name(self) -> str:
        return f"{self.structure}, {self.metric}"

    @property
    def requirement(self) -> str:
        return f"{self.bound}{' of the prescribed dose' if self.is_relative else ''}"

    @property
    def condition(self) -> str:
        return "; ".join(f"{word}: {text}" for word, text in (("when", self.when), ("unless", self.unless)) if text)


class BreakLimits(Section):
    """The most treatment days that may be missed."""

    longest: Days | None = None
    total: Days | None = None
    without_medical_cause: Days | None = None

    @model_validator(mode="after")
    def _none_is_above_the_total(self) -> Self:
        if self.total is not None and max(self.longest or 0, self.without_medical_cause or 0) > self.total:
            raise ValueError(f"No limit on breaks can be higher than 'total', which is {self.total}.")
        return self


class Radiotherapy(Section):
    fractions: Annotated[int, Field(strict=True, ge=1, le=MOST_FRACTIONS)] | None = None
    treatment_days: Annotated[tuple[Weekday, ...], Field(min_length=1)] = ("Mon", "Tue", "Wed", "Thu", "Fri")
    hours_apart: Annotated[int, Field(strict=True, ge=1, le=23)] | None = None
    constraints: tuple[Constraint, ...] = ()
    breaks: BreakLimits = BreakLimits()

    @model_validator(mode="after")
    def _nothing_is_listed_twice(self) -> Self:
        require_distinct(self.treatment_days, "treatment day")
        listed = (f"{each.name} {each.requirement} {each.condition}".strip() for each in self.constraints)
        require_distinct(listed, "constraint")
        return self

    @property
    def circumstances(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(text for each in self.constraints for text in (each.when, each.unless) if text))

    def treats_on(self, day: date) -> bool:
        return get_args(Weekday)[day.weekday()] in self.treatment_days
