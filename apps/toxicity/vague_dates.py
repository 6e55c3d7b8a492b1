"""Reads the dates of an adverse event, which may be partial or unknown.

The cautious reading keeps the worse grade present for longest: an onset or a worsening comes as early as it can have,
and an end or an improvement as late.
"""

from dataclasses import dataclass
from datetime import date

from apps.common.refusals import Refused
from doseline.dates import parse_date_range, show_date

UNKNOWN = "unknown"
_UNKNOWN_SPELLINGS = {UNKNOWN, "unk", "uk", "nk", "not known", "?"}


@dataclass(frozen=True)
class Limit:
    """A day that a date cannot pass, and what that day is: "the visit"."""

    day: date
    what: str


@dataclass(frozen=True)
class Reading:
    day: date
    typed: str = ""  # empty for a whole date


def earliest(text: str, field: str, low: Limit, high: Limit, *, unknown_means: date) -> Reading:
    first, _, typed = _span(text, field, low, high)
    if typed == UNKNOWN and first <= unknown_means <= high.day:
        first = unknown_means
    return Reading(first, typed)


def latest(text: str, field: str, low: Limit, high: Limit) -> Reading:
    _, last, typed = _span(text, field, low, high)
    return Reading(last, typed)


def _span(text: str, field: str, low: Limit, high: Limit) -> tuple[date, date, str]:
    text = " ".join(text.split())
    if not text:
        raise Refused("Enter a date, or 'unknown'.", field)
    if text.lower() in _UNKNOWN_SPELLINGS:
        if low.day > high.day:
            raise Refused(f"No day lies between {low.what} and {high.what}.", field)
        return low.day, high.day, UNKNOWN
    try:
        first, last = parse_date_range(text)
    except ValueError as error:
        raise Refused(str(error), field) from None
    if last < low.day:
        raise Refused(f"{text} is before {low.what} ({show_date(low.day)}).", field)
    if first > high.day or low.day > high.day:
        raise Refused(f"{text} is after {high.what} ({show_date(high.day)}).", field)
    return max(first, low.day), min(last, high.day), "" if first == last else text
