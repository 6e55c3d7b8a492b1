"""The `calendar` section."""

from typing import Annotated, Literal

from pydantic import Field

from doseline.protocol.base import Id, Name, Section, Span

Anchor = Literal["enrolled", "treatment_start", "treatment_end"]


class Timing(Section):
    after: Anchor | None = None
    before: Anchor | None = None
    within: Span | None = None
    at: Span | None = None
    window: Span | None = None
    opens: Span | None = None
    closes: Span | None = None
    every: Span | None = None
    until: Name | None = None  # a length of time, or treatment_end


class CalendarEntry(Section):
    """Done by a toxicity visit, by a form, or, with neither, by recording its date."""

    id: Id
    title: Name
    includes: tuple[Name, ...] = ()
    visit: bool = False
    form: Id | None = None
    when: Annotated[tuple[Timing, ...], Field(min_length=1)]
