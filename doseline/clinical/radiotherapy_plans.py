"""A plan's values against the protocol's constraints, in exact decimals."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from doseline.protocol.radiotherapy import Amount, Constraint, Radiotherapy

PRESCRIBED = "prescribed dose"
_LARGEST = {"Gy": Decimal(300), "%": Decimal(100), "cc": Decimal(50_000)}


@dataclass(frozen=True)
class Measure:
    """A figure that is read from a plan. Several constraints can rest on one."""

    structure: str
    metric: str
    unit: str

    @classmethod
    def of(cls, constraint: Constraint) -> "Measure":
        unit = "Gy" if constraint.metric.is_dose else constraint.bound.amount.unit
        return cls(constraint.structure, constraint.metric.name, unit)

    @classmethod
    def prescribed_for(cls, constraint: Constraint) -> "Measure":
        return cls(constraint.structure, PRESCRIBED, "Gy")

    @classmethod
    def from_key(cls, key: str) -> "Measure":
        return cls(*key.rsplit("|", 2))

    @property
    def key(self) -> str:
        """A stored format."""
        return f"{self.structure}|{self.metric}|{self.unit}"

    def parse(self, text: str) -> Decimal:
        number = parse_amount(text, self.unit, _LARGEST[self.unit])
        if self.metric == PRESCRIBED and not number:
            raise ValueError("A prescribed dose must be above 0 Gy.")
        return number

    def __str__(self) -> str:
        return f"{self.structure}, {self.metric}"


def parse_amount(text: str, unit: str, largest: Decimal) -> Decimal:
    """The unit may be typed after the number. Nothing is rounded."""
    found = re.fullmatch(rf"([0-9]{{1,9}}(?:\.[0-9]{{0,6}})?|\.[0-9]{{1,6}})\s*(?:{unit})?", text.strip(), re.I)
    if not found:
        raise ValueError(f"'{text.strip()}' is not a number of {unit}. Use a point and at most 6 decimals, like 2.5.")
    if (number := Decimal(found[1])) > largest:
        hint = " Enter Gy, not cGy." if unit == "Gy" else ""
        raise ValueError(f"{Amount(number, unit)} is not possible: the most is {Amount(largest, unit)}.{hint}")
    return number


def measures_of(constraints: Iterable[Constraint]) -> dict[Measure, list[Constraint]]:
    """What a plan must give, each with the constraints that need it."""
    found: dict[Measure, list[Constraint]] = {}
    for constraint in constraints:
        prescribed = [Measure.prescribed_for(constraint)] if constraint.is_relative else []
        for measure in (*prescribed, Measure.of(constraint)):
            found.setdefault(measure, []).append(constraint)
    return found


class Verdict(StrEnum):
    MET = "Met"
    BREACHED = "Breached"
    MISSING = "Missing"
    EXEMPT = "Does not apply"


@dataclass(frozen=True)
class Check:
    constraint: Constraint
    verdict: Verdict
    value: Amount | None
    limit: Amount | None  # in the value's unit; None if it rests on a prescribed dose that is missing

    @property
    def fails(self) -> bool:
        return self.verdict in (Verdict.BREACHED, Verdict.MISSING)

    @property
    def requirement(self) -> str:
        worked_out = f" ({self.limit})" if self.constraint.is_relative and self.limit else ""
        return f"{self.constraint.requirement}{worked_out}"

    def __str__(self) -> str:
        if self.verdict is Verdict.MISSING:
            return f"{self.constraint.name} has no {PRESCRIBED if self.value else 'value'}"
        return f"{self.constraint.name} is {self.value}, and must be {self.requirement}"


def check_plan(
    rules: Radiotherapy, values: Mapping[Measure, Decimal], circumstances: Mapping[str, bool]
) -> list[Check]:
    """A circumstance that has no answer exempts nothing."""
    return [_check(constraint, values, circumstances) for constraint in rules.constraints]


def _check(constraint: Constraint, values: Mapping[Measure, Decimal], circumstances: Mapping[str, bool]) -> Check:
    measure, bound = Measure.of(constraint), constraint.bound
    value = Amount(values[measure], measure.unit) if measure in values else None
    limit: Amount | None = bound.amount
    if constraint.is_relative:
        prescribed = values.get(Measure.prescribed_for(constraint))
        limit = Amount(prescribed * bound.amount.number / 100, "Gy") if prescribed else None
    if circumstances.get(constraint.when or "") is False or circumstances.get(constraint.unless or ""):
        verdict = Verdict.EXEMPT
    elif value is None or limit is None:
        verdict = Verdict.MISSING
    else:
        verdict = Verdict.MET if bound.allows(value.number, limit.number) else Verdict.BREACHED
    return Check(constraint, verdict, value, limit)
