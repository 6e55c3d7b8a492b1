"""Clinical dates: calendar arithmetic, and how a date is typed and shown. No clock and no time zone."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal, cast

from dateutil.relativedelta import relativedelta

from doseline.wording import count

DAY = timedelta(days=1)
_MONTHS = "January February March April May June July August September October November December".split()  # noqa: SIM905
_YEARS = range(1900, 2201)
_LONGEST_SPAN_IN_DAYS = 36525

Unit = Literal["day", "week", "month", "year"]
_DAYS_IN: dict[Unit, float] = {"day": 1, "week": 7, "month": 365.25 / 12, "year": 365.25}


@dataclass(frozen=True)
class Duration:
    """A span such as `3 months`. Months are calendar months, clamped to the month's end."""

    amount: int
    unit: Unit

    @classmethod
    def parse(cls, text: object) -> "Duration":
        found = re.fullmatch(r"(\d{1,6})\s*(day|week|month|year)s?", str(text).strip().lower())
        if not found:
            raise ValueError(f"'{text}' is not a length of time. Write a whole number and a unit, such as '28 days'.")
        duration = cls(int(found[1]), cast(Unit, found[2]))
        if duration.mean_days > _LONGEST_SPAN_IN_DAYS:
            raise ValueError(f"'{text}' is longer than 100 years.")
        return duration

    @property
    def mean_days(self) -> float:
        return self.amount * _DAYS_IN[self.unit]

    def after(self, day: date) -> date:
        if self.unit in ("day", "week"):
            return day + timedelta(days=self.mean_days)
        return day + relativedelta(months=self.amount * (12 if self.unit == "year" else 1))

    def __str__(self) -> str:
        return count(self.amount, self.unit)


def show_date(day: date) -> str:
    """`05 Mar 2026`, whatever the locale."""
    return f"{day.day:02} {_MONTHS[day.month - 1][:3]} {day.year}"


def show_span(first: date, last: date) -> str:
    return show_date(first) if first == last else f"{show_date(first)} to {show_date(last)}"


_YEAR, _NAME, _GAP = r"(?P<year>\d{4})", r"(?P<month>[a-z]{3,9})\.?", r"[\s,/.-]*"
_SPELLINGS = [
    re.compile(pattern)
    for pattern in (
        rf"{_YEAR}(?:[-/.](?P<month>\d\d?)(?:[-/.](?P<day>\d\d?))?)?",
        rf"(?:(?:(?P<day>\d\d?)(?:st|nd|rd|th)?|unk?){_GAP})?{_NAME}{_GAP}{_YEAR}",
        rf"{_NAME}\s*(?P<day>\d\d?)(?:st|nd|rd|th)?[\s,]+{_YEAR}",
    )
]


def parse_date_range(text: str) -> tuple[date, date]:
    """The first and last day that `text` can mean: a day, a month or a year. Day-month order is never guessed."""
    typed = " ".join(text.split())
    found = next(filter(None, (spelling.fullmatch(typed.lower()) for spelling in _SPELLINGS)), None)
    if not found:
        if re.fullmatch(r"\d\d?[-/. ]\d\d?[-/. ]\d{2,4}", typed):
            raise ValueError(f"'{typed}' does not say which number is the month. Write it like 05 Mar 2026.")
        raise ValueError(f"'{typed}' is not a date. Write it like 05 Mar 2026.")
    year, month, day = int(found["year"]), found["month"], found["day"]
    if year not in _YEARS:
        raise ValueError(f"'{typed}' has an impossible year.")
    try:
        first = date(year, _month_number(month) if month else 1, int(day or 1))
    except ValueError:
        raise ValueError(f"'{typed}' is not a day in the calendar.") from None
    return first, first if day else Duration(1, "month" if month else "year").after(first) - DAY


def parse_date(text: str) -> date:
    first, last = parse_date_range(text)
    if first != last:
        raise ValueError(f"'{text.strip()}' needs a day, a month and a year, like 05 Mar 2026.")
    return first


def _month_number(month: str) -> int:
    if month.isdigit():
        return int(month)
    return next((number for number, name in enumerate(_MONTHS, 1) if name.lower().startswith(month)), 0)
