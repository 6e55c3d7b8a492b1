"""The `forms` section."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from doseline.protocol.base import Id, Name, Section
from doseline.protocol.fields import AnyField, check_fields


class CaseForm(Section):
    id: Id
    title: Name
    repeats: bool = True
    consent: Id | None = None
    fields: Annotated[tuple[AnyField, ...], Field(min_length=1, max_length=200)]

    @model_validator(mode="after")
    def _formulas_fit_the_fields(self) -> Self:
        check_fields(self.fields)
        return self
