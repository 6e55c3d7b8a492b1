"""The `expedited` section: which adverse events must be reported, to whom, and how soon."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Annotated, Literal, Self, cast

from pydantic import Field, PlainValidator, StrictBool, field_validator, model_validator

from doseline.dates import parse_date
from doseline.protocol.base import EventFilter, Grade, Name, Section, Span, require_distinct
from doseline.terms import term_key
from doseline.wording import count, did_you_mean

Unit = Literal["hour", "working day", "day"]
Names = Annotated[tuple[Name, ...], Field(min_length=1)]


class Criterion(StrEnum):
    """What makes an event serious, by ICH E2A."""

    DEATH = "death"
    LIFE_THREATENING = "life-threatening"
    HOSPITALISATION = "hospitalisation"
    DISABILITY = "disability"
    BIRTH_DEFECT = "birth-defect"
    IMPORTANT = "medically-important"


@dataclass(frozen=True)
class Allowance:
    """The time that a report may take."""

    amount: int
    unit: Unit

    @classmethod
    def parse(cls, text: object) -> "Allowance":
        found = re.fullmatch(r"([1-9]\d{0,2}) ?(hour|working day|day)s?", " ".join(str(text).lower().split()))
        if not found:
            raise ValueError(
                f"'{text}' is not a time limit. Write a number from 1 to 999 and a unit, "
                "such as '24 hours', '10 working days' or '30 days'."
            )
        return cls(int(found[1]), cast(Unit, found[2]))

    def __str__(self) -> str:
        return count(self.amount, self.unit)


class Report(Section):
    """Rules that give the same name and addressee mean the same report."""

    name: Name
    to: Name
    within: Annotated[Allowance, PlainValidator(Allowance.parse)]
    after: Literal["learned", "onset", "previous"] = "learned"


class ReportingRule(EventFilter):
    name: Name
    grade: Grade = 1
    except_terms: tuple[Name, ...] = ()
    treatments: Names | None = None  # whose attribution counts
    unexpected: StrictBool = False
    serious: StrictBool = False
    serious_by: Annotated[tuple[Criterion, ...], Field(min_length=1)] | None = None
    until: Span | None = None  # after the end of treatment
    reports: Annotated[tuple[Report, ...], Field(min_length=1)]

    @field_validator("reports")
    @classmethod
    def _each_can_be_timed(cls, reports: tuple[Report, ...]) -> tuple[Report, ...]:
        require_distinct((f"{report.name} to {report.to}" for report in reports), "report")
        if reports[0].after == "previous":
            raise ValueError(f"'{reports[0].name}' is the rule's first report, so it has no previous one to follow.")
        return reports

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.treatments and not self.attribution:
            raise ValueError("A rule that names 'treatments' needs 'attribution': how related to them the event is.")
        for term in self.terms or ():
            if self.excepts(term):
                raise ValueError(f"'{term}' is in both 'terms' and 'except_terms'.")
        return self

    def excepts(self, term: str) -> bool:
        return term_key(term) in map(term_key, self.except_terms)


class ExpectedEvents(Section):
    terms: Names
    up_to: Grade = 4


class Expedited(Section):
    rules: tuple[ReportingRule, ...] = ()
    expected: tuple[ExpectedEvents, ...] = ()
    holidays: tuple[Annotated[date, PlainValidator(lambda text: parse_date(str(text)))], ...] = ()

    @field_validator("rules")
    @classmethod
    def _names_differ(cls, rules: tuple[ReportingRule, ...]) -> tuple[ReportingRule, ...]:
        require_distinct((rule.name for rule in rules), "reporting rule named")
        return rules

    def require_treatments_among(self, known: Collection[str]) -> None:
        for rule in self.rules:
            for name in rule.treatments or ():
                if name not in known:
                    hint = did_you_mean(name, known)
                    raise ValueError(f"The rule '{rule.name}' names '{name}', which is not among the treatments.{hint}")

    def expects(self, term: str, grade: int) -> bool:
        return any(grade <= listed.up_to and term_key(term) in map(term_key, listed.terms) for listed in self.expected)
