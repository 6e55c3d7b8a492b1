"""The keys of a protocol file. Each design adds its own under `design`."""

from enum import StrEnum
from functools import cache, cached_property
from typing import Annotated, Literal, Self
from zoneinfo import available_timezones

from pydantic import BaseModel, ConfigDict, Field, PlainValidator, StringConstraints, field_validator, model_validator

from doseline.dates import Duration
from doseline.terms import Vocabulary, term_key
from doseline.wording import did_you_mean

Span = Annotated[Duration, PlainValidator(Duration.parse)]
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]
Grade = Annotated[int, Field(strict=True, ge=1, le=5)]
Rate = Annotated[float, Field(strict=True, gt=0, lt=1)]
Share = Annotated[float, Field(strict=True, ge=0, le=1)]

_time_zones = cache(available_timezones)  # it walks the disk


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False)


class Attribution(StrEnum):
    UNRELATED = "unrelated"
    UNLIKELY = "unlikely"
    POSSIBLE = "possible"
    PROBABLE = "probable"
    DEFINITE = "definite"


class EventFilter(Section):
    """Events of these terms (any, if none are given), at this grade or worse, with one of these attributions."""

    terms: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    grade: Grade
    attribution: Annotated[tuple[Attribution, ...], Field(min_length=1)] | None = None

    def matches(self, term: str, grade: int, attribution: Attribution | None) -> bool:
        return (
            grade >= self.grade
            and (self.terms is None or term_key(term) in map(term_key, self.terms))
            and (self.attribution is None or attribution is None or attribution in self.attribution)
        )


class Window(Section):
    after: Literal["enrolled", "treatment_end"]
    opens: Span = Duration(0, "day")
    closes: Span

    @model_validator(mode="after")
    def _closes_after_it_opens(self) -> Self:
        if self.closes.mean_days <= self.opens.mean_days:
            raise ValueError(f"The window must close ({self.closes}) later than it opens ({self.opens}).")
        return self


class Dlt(Section):
    window: Window
    follow_up: Literal["confirmed", "calendar"] = "confirmed"
    events: tuple[EventFilter, ...] = ()


class Resolution(Section):
    below: Grade
    within: Span


class SafetyRule(EventFilter):
    name: Name
    unless_resolved: Resolution | None = None
    action: Literal["de-escalate"]

    @model_validator(mode="after")
    def _resolves_to_a_milder_grade(self) -> Self:
        if self.unless_resolved and self.unless_resolved.below > self.grade:
            raise ValueError(f"'below' cannot be higher than the rule's grade, {self.grade}.")
        return self


class CompletionEndpoint(Section):
    """The share of patients at the MTD who complete treatment."""

    name: Name
    kind: Literal["treatment-completed"]
    at_least: Share


class ToxicityEndpoint(EventFilter):
    """The share of patients at the MTD with a matching event. Both limits count from the end of treatment."""

    name: Name
    kind: Literal["toxicity"]
    opens: Span | None = None  # None: from enrolment
    closes: Span
    at_most: Share

    @model_validator(mode="after")
    def _closes_after_it_opens(self) -> Self:
        if self.opens and self.closes.mean_days <= self.opens.mean_days:
            raise ValueError(f"The end point must close ({self.closes}) later than it opens ({self.opens}).")
        return self


class Simulation(Section):
    accrual_per_month: Annotated[float, Field(strict=True, gt=0)] | None = None
    treatment: Span | None = None
    late_share: Rate = 0.5


class DesignSettings(Section):
    """The `design` section. `doseline.designs` holds one subclass for each `kind`."""

    kind: str


class Protocol(Section):
    format: Literal[1]
    id: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=40)]
    title: Name
    timezone: str = "UTC"
    design: DesignSettings
    dlt: Dlt
    safety: tuple[SafetyRule, ...] = ()
    endpoints: tuple[Annotated[CompletionEndpoint | ToxicityEndpoint, Field(discriminator="kind")], ...] = ()
    other_terms: tuple[Name, ...] = ()
    simulation: Simulation = Simulation()

    @field_validator("timezone")
    @classmethod
    def _is_a_known_zone(cls, name: str) -> str:
        if name not in (zones := _time_zones()):
            raise ValueError(f"'{name}' is not a time zone.{did_you_mean(name, zones)}")
        return name

    @field_validator("safety")
    @classmethod
    def _names_differ(cls, rules: tuple[SafetyRule, ...]) -> tuple[SafetyRule, ...]:
        if len({rule.name for rule in rules}) < len(rules):
            raise ValueError("Each safety rule needs a name of its own.")
        return rules

    @cached_property
    def rule_terms(self) -> tuple[str, ...]:
        """The terms that a DLT, a safety rule or an end point depends on."""
        rules = [*self.dlt.events, *self.safety, *self.endpoints]
        return tuple(dict.fromkeys(t for rule in rules if isinstance(rule, EventFilter) for t in rule.terms or ()))

    @cached_property
    def vocabulary(self) -> Vocabulary:
        return Vocabulary([*self.other_terms, *self.rule_terms])
