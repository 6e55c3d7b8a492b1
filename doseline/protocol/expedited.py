"""The `expedited` section."""

from typing import Annotated, Literal

from pydantic import Field

from doseline.protocol.base import EventFilter, Grade, Name, Section, Span


class Report(Section):
    name: Name
    to: Name
    within: Name
    after: Literal["learned", "previous"] = "learned"


class ReportingRule(EventFilter):
    name: Name
    grade: Grade = 1
    unexpected: bool = False
    serious: bool = False
    until: Span | None = None  # after the end of treatment
    reports: Annotated[tuple[Report, ...], Field(min_length=1)]


class Expedited(Section):
    rules: tuple[ReportingRule, ...] = ()
