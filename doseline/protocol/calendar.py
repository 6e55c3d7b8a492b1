"""The `calendar` section."""

from enum import StrEnum
from typing import Annotated, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from doseline.dates import Duration
from doseline.protocol.base import Id, Name, Section, Span
from doseline.wording import listed

_MOST_REPEATS = 500


class Anchor(StrEnum):
    ENROLLED = "enrolled"
    TREATMENT_START = "treatment_start"
    TREATMENT_END = "treatment_end"
    DEATH = "death"

    @property
    def words(self) -> str:
        return _ANCHOR_WORDS[self]


_ANCHOR_WORDS = {
    Anchor.ENROLLED: "enrolment",
    Anchor.TREATMENT_START: "the start of treatment",
    Anchor.TREATMENT_END: "the end of treatment",
    Anchor.DEATH: "death",
}


def _until(text: object) -> Duration | Literal["treatment_end"]:
    if text == "treatment_end":
        return "treatment_end"
    if not str(text).strip()[:1].isdigit():
        raise ValueError(f"'until' must be a length of time, such as '2 years', or treatment_end, not '{text}'.")
    return Duration.parse(text)


class Timing(Section):
    """One window, or a series of them, counted from an anchor."""

    after: Anchor | None = None
    before: Anchor | None = None
    within: Span | None = None
    at: Span | None = None
    window: Span | None = None  # on both sides
    opens: Span | None = None
    closes: Span | None = None
    every: Span | None = None
    until: Annotated[Duration | Literal["treatment_end"], PlainValidator(_until)] | None = None

    @property
    def anchor(self) -> Anchor:
        anchor = self.after or self.before
        assert anchor
        return anchor

    @model_validator(mode="after")
    def _is_one_kind_of_timing(self) -> Self:
        if (self.after is None) == (self.before is None):
            raise ValueError(f"Give either 'after' or 'before', with one of {listed(Anchor, 'or')}.")
        if self.before is Anchor.DEATH:
            raise ValueError("Nothing can be scheduled before death.")
        if self.before and not self.within:
            raise ValueError("'before' needs 'within', such as 'within: 4 weeks'.")
        if self.within:
            keys = ("at", "opens", "closes", "window", "every", "until")
            if others := [f"'{key}'" for key in keys if getattr(self, key)]:
                raise ValueError(f"'within' cannot be used with {listed(others, 'or')}.")
        elif self.at and (self.opens or self.closes):
            raise ValueError("Give either 'at', or 'opens' and 'closes', but not both.")
        elif not (self.at or (self.opens and self.closes)):
            raise ValueError("Say when: give 'at', or 'within', or both 'opens' and 'closes'.")
        if self.opens and self.closes and self.closes.mean_days < self.opens.mean_days:
            raise ValueError(f"The window cannot close ({self.closes}) before it opens ({self.opens}).")
        return self

    @model_validator(mode="after")
    def _repeats_make_sense(self) -> Self:
        first = self.at or self.opens
        if self.every is None or first is None:
            if self.until:
                raise ValueError("'until' needs 'every', which says how often it repeats.")
            return self
        if self.every.amount == 0:
            raise ValueError("'every' must be at least 1 day.")
        if self.after is Anchor.DEATH:
            raise ValueError("What is due at death cannot repeat.")
        if self.until == "treatment_end" and self.after is Anchor.TREATMENT_END:
            raise ValueError("What counts from the end of treatment cannot repeat until the end of treatment.")
        if isinstance(self.until, Duration):
            if self.until.mean_days < first.mean_days:
                raise ValueError(
                    f"'until' ({self.until}) comes before the first one ({first}). Both count from {self.anchor.words}."
                )
            if (self.until.mean_days - first.mean_days) / self.every.mean_days > _MOST_REPEATS:
                raise ValueError(f"Every {self.every} until {self.until} is more than {_MOST_REPEATS} repeats.")
        return self


class CalendarEntry(Section):
    """Done by a toxicity visit, by a form, or, with neither, by recording its date."""

    id: Id
    title: Name
    includes: tuple[Name, ...] = ()
    visit: bool = False
    form: Id | None = None
    only_if: Name | None = None  # in words: staff say when it does not apply
    optional: bool = False
    when: Annotated[tuple[Timing, ...], Field(min_length=1)]

    @property
    def is_ticked(self) -> bool:
        return not (self.visit or self.form)

    @model_validator(mode="after")
    def _can_be_done(self) -> Self:
        if self.visit and self.form:
            raise ValueError("An entry is done by a 'visit' or by a 'form', not both. Write two entries.")
        if self.visit and any(timing.before is Anchor.ENROLLED for timing in self.when):
            raise ValueError("A visit cannot be recorded before enrolment. Leave out 'visit', and staff will tick it.")
        if not self.is_ticked and any(timing.after is Anchor.DEATH for timing in self.when):
            raise ValueError("No visit or form can be dated after death. Leave that key out, and staff will tick it.")
        return self
