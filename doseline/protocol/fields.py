"""The questions that a form or the eligibility checklist asks, and the checks on their formulas."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from graphlib import CycleError, TopologicalSorter
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, ValidationError, field_validator, model_validator
from pydantic_core import InitErrorDetails

from doseline.clinical.expressions.checking import Type, require, type_of
from doseline.clinical.expressions.functions import Kind
from doseline.clinical.expressions.syntax import RESERVED, TODAY, names_in, parse
from doseline.protocol.base import Id, Name, Number, Section, Sentence, Span, require_distinct
from doseline.wording import listed

Place = tuple[str | int, ...]


def _parses(formula: str) -> str:
    parse(formula)
    return formula


Formula = Annotated[Sentence, AfterValidator(_parses)]


class _Question(Section):
    id: Id
    label: Name
    hint: Sentence | None = None

    @field_validator("id")
    @classmethod
    def _is_not_a_word_of_formulas(cls, name: str) -> str:
        if name in RESERVED:
            raise ValueError(f"'{name}' has a meaning in formulas, so it cannot be a field's id.")
        return name


class AskedField(_Question):
    required: bool = True
    required_if: Formula | None = None  # it overrides `required`
    max_age: Span | None = None  # asks for the date of the test too


class NumberField(AskedField):
    kind: Literal["number"]
    unit: Name | None = None
    min: Number | None = None
    max: Number | None = None
    whole: bool = False

    @model_validator(mode="after")
    def _range_is_not_empty(self) -> Self:
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError(f"'min' ({self.min:g}) cannot be above 'max' ({self.max:g}).")
        return self


class DateField(AskedField):
    kind: Literal["date"]
    future: bool = False


class ChoiceField(AskedField):
    kind: Literal["choice"]
    choices: Annotated[tuple[Name, ...], Field(min_length=1, max_length=100)]

    @field_validator("choices")
    @classmethod
    def _are_real_and_distinct(cls, choices: tuple[str, ...]) -> tuple[str, ...]:
        require_distinct(choices, "choice")
        for choice in choices:
            if choice.lower() in ("not done", "unknown"):
                raise ValueError(f"Leave out '{choice}': every field offers Not done and Unknown.")
        return choices


class YesNoField(AskedField):
    kind: Literal["yes-no"]


class TextField(AskedField):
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
_KINDS = {"number": Kind.NUMBER, "age": Kind.NUMBER, "date": Kind.DATE, "yes-no": Kind.YES_NO}


def computing_order(fields: Sequence[AnyField]) -> list[ComputedField]:
    """The computed fields, each after those that it reads."""
    computed = {field.id: field for field in fields if isinstance(field, ComputedField)}
    reads = {name: [n for n in names_in(parse(field.formula)) if n in computed] for name, field in computed.items()}
    return [computed[name] for name in TopologicalSorter(reads).static_order()]


def check_fields(fields: Sequence[AnyField], conditions: Mapping[Place, str] | None = None) -> None:
    """For the validator of a section with the key `fields`. Each fault is reported at its own line.

    `conditions` are more yes-or-no formulas, by their place in the section, such as `("criteria", 0, "met_if")`.
    """
    faults = _Faults()
    position = {field.id: index for index, field in enumerate(fields)}
    with faults.at(("fields",)):
        require_distinct((field.id for field in fields), "field with the id")
    faults.raise_any()
    types = {TODAY: Type(Kind.DATE)} | {
        field.id: Type(_KINDS.get(field.kind, Kind.TEXT), field.choices if isinstance(field, ChoiceField) else ())
        for field in fields
    }
    try:
        ordered = computing_order(fields)
    except CycleError as cycle:
        names = sorted(set(cycle.args[1]), key=position.__getitem__)
        whom = "itself" if len(names) == 1 else "one another"
        why = f"{listed(map(repr, names))} cannot be computed from {whom}."
        faults.add(("fields", position[names[0]], "formula"), ValueError(why))
        ordered = []
    for computed in ordered:
        with faults.at(("fields", position[computed.id], "formula")):
            types[computed.id] = type_of(parse(computed.formula), types)
        faults.raise_any()  # whatever reads it would only repeat the fault
    faults.raise_any()
    for index, field in enumerate(fields):
        if isinstance(field, AskedField) and field.required_if:
            with faults.at(("fields", index, "required_if")):
                require(parse(field.required_if), Kind.YES_NO, types, "'required_if'")
                if field.id in names_in(parse(field.required_if)):
                    raise ValueError(f"Whether '{field.id}' is required cannot depend on its own answer.")
    for place, formula in (conditions or {}).items():
        with faults.at(place):
            require(parse(formula), Kind.YES_NO, types, f"'{place[-1]}'")
    faults.raise_any()


class _Faults:
    def __init__(self) -> None:
        self.found: list[InitErrorDetails] = []

    def add(self, place: Place, error: ValueError) -> None:
        self.found.append(InitErrorDetails(type="value_error", loc=place, input="", ctx={"error": error}))

    @contextmanager
    def at(self, place: Place) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            self.add(place, error)

    def raise_any(self) -> None:
        if self.found:
            raise ValidationError.from_exception_data("fields", self.found)
