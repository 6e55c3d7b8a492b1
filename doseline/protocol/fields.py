"""The questions that a form or the eligibility checklist asks."""

from typing import Annotated, Literal

from pydantic import Field

from doseline.protocol.base import Id, Name, Number, Section, Sentence, Span

Formula = Sentence


class _Question(Section):
    id: Id
    label: Name
    hint: Sentence | None = None


class _Asked(_Question):
    required: bool = True
    required_if: Formula | None = None
    max_age: Span | None = None  # asks for the date of the test too


class NumberField(_Asked):
    kind: Literal["number"]
    unit: Name | None = None
    min: Number | None = None
    max: Number | None = None


class DateField(_Asked):
    kind: Literal["date"]


class ChoiceField(_Asked):
    kind: Literal["choice"]
    choices: Annotated[tuple[Name, ...], Field(min_length=1)]


class YesNoField(_Asked):
    kind: Literal["yes-no"]


class TextField(_Asked):
    kind: Literal["text"]


class AgeField(_Question):
    """Completed years: from the date of birth where one is held, and otherwise typed."""

    kind: Literal["age"]


class ComputedField(_Question):
    kind: Literal["computed"]
    formula: Formula
    unit: Name | None = None
    decimals: Annotated[int, Field(strict=True, ge=0, le=6)] = 1


AnyField = Annotated[
    NumberField | DateField | ChoiceField | YesNoField | TextField | AgeField | ComputedField,
    Field(discriminator="kind"),
]
