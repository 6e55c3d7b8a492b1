"""The `forms` section."""

from typing import Annotated

from pydantic import Field

from doseline.protocol.base import Id, Name, Section
from doseline.protocol.fields import AnyField


class CaseForm(Section):
    id: Id
    title: Name
    repeats: bool = True
    consent: Id | None = None
    fields: Annotated[tuple[AnyField, ...], Field(min_length=1)]
