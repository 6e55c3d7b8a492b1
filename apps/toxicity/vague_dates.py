"""A date of an adverse event as it was typed: a day, a month, a year or "unknown"."""

from dataclasses import dataclass
from datetime import date

from apps.common.refusals import Refused
from doseline.dates import parse_date_range, show_date

UNKNOWN = "unknown"
_UNKNOWN_SPELLINGS = {UNKNOWN, "unk", "uk", "nk", "not known", "?"}


@dataclass(frozen=True, order=True)
class Limit:
    """A day that a date cannot pass, and what that day is: "the visit"."""

    day: date
    what: str

    def __str__(self) -> str:
        return f"{self.what} ({show_date(self.day)})"


NO_LIMIT = Limit(date.min, "any date")


@dataclass(frozen=True)
class Span:
    """The first and last day that a typed date can mean."""

    first: date
    last: date
    typed: str = ""  # empty for a whole date

    @classmethod
    def stored(cls, day: date, typed: str) -> "Span":
        if typed == UNKNOWN:
            return cls(date.min, date.max, typed)
        return cls(*parse_date_range(typed), typed) if typed else cls(day, day)


def as_typed(day: date | None, typed: str) -> str:
    return typed or (show_date(day) if day else "")


def read_span(text: str, field: str, low: Limit, high: Limit) -> Span:
    """The days from `low` to `high` that `text` can mean. It is refused if there are none."""
    text = " ".join(text.split())
    if not text:
        raise Refused("Enter a date, or 'unknown'.", field)
    if low.day > high.day:
        raise Refused(f"No day lies between {low} and {high}.", field)
    if text.lower() in _UNKNOWN_SPELLINGS:
        return Span(low.day, high.day, UNKNOWN)
    try:
        first, last = parse_date_range(text)
    except ValueError as error:
        raise Refused(str(error), field) from None
    if last < low.day:
        raise Refused(f"{text} is before {low}.", field)
    if first > high.day:
        raise Refused(f"{text} is after {high}.", field)
    return Span(max(first, low.day), min(last, high.day), "" if first == last else text)
