"""The `consents` and `eligibility` sections."""

import json
from functools import cached_property
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from doseline.protocol.base import Id, Name, Section, Sentence, require_distinct
from doseline.protocol.fields import AnyField, Formula, check_fields


class Consent(Section):
    id: Id
    title: Name
    version: Name | None = None
    optional: bool = False

    @field_validator("version", mode="before")
    @classmethod
    def _keeps_its_digits(cls, version: object) -> object:
        if isinstance(version, float):
            raise ValueError('Put the version in quotes, as in "1.10". Without them, 1.10 would be read as 1.1.')
        return version


DEFAULT_CONSENT = Consent(id="trial", title="Consent to take part")


class Criterion(Section):
    name: Sentence
    met_if: Formula

    @field_validator("name")
    @classmethod
    def _on_one_line(cls, name: str) -> str:
        return " ".join(name.split())


class Eligibility(Section):
    fields: Annotated[tuple[AnyField, ...], Field(max_length=200)] = ()
    criteria: Annotated[tuple[Criterion, ...], Field(max_length=200)] = ()

    @field_validator("criteria")
    @classmethod
    def _names_differ(cls, criteria: tuple[Criterion, ...]) -> tuple[Criterion, ...]:
        require_distinct((criterion.name for criterion in criteria), "criterion named")
        return criteria

    @model_validator(mode="after")
    def _formulas_fit_the_fields(self) -> Self:
        check_fields(self.fields, {("criteria", at, "met_if"): each.met_if for at, each in enumerate(self.criteria)})
        return self

    @cached_property
    def substance(self) -> str:
        """What a signature covers. Hints are left out, and so are defaults, so that a new key undoes no signature."""
        return json.dumps([_written(each) for each in (*self.fields, *self.criteria)], sort_keys=True, default=str)


def _written(section: Section) -> dict[str, object]:
    keys = type(section).model_fields
    return {key: value for key in keys if key != "hint" and (value := getattr(section, key)) != keys[key].default}
