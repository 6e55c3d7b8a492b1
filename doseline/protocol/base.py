"""What the sections of a protocol file are built from."""

import re
from collections.abc import Iterable
from enum import StrEnum
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, PlainValidator, StringConstraints

from doseline.dates import Duration
from doseline.terms import is_among


def _identifier(text: str) -> str:
    if not re.fullmatch(r"[a-z][a-z0-9_]{0,39}", text):
        raise ValueError(f"'{text}' cannot be an id. Use up to 40 small letters, digits and _, starting with a letter.")
    return text


Id = Annotated[str, AfterValidator(_identifier)]
Sentence = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=1000)]
Number = Annotated[float, Field(strict=True)]
Span = Annotated[Duration, PlainValidator(Duration.parse)]
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]
Grade = Annotated[int, Field(strict=True, ge=1, le=5)]
Rate = Annotated[float, Field(strict=True, gt=0, lt=1)]
Share = Annotated[float, Field(strict=True, ge=0, le=1)]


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
            and (self.terms is None or is_among(term, self.terms))
            and (self.attribution is None or attribution is None or attribution in self.attribution)
        )


def require_distinct(names: Iterable[str], what: str) -> None:
    seen: set[str] = set()
    for name in names:
        if name in seen:
            raise ValueError(f"There is more than one {what} '{name}'.")
        seen.add(name)
