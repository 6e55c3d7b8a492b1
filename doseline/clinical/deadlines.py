"""When a report is due. Every instant returned is in UTC, where daylight saving cannot upset a comparison."""

from collections.abc import Collection
from datetime import UTC, date, datetime, time, timedelta, tzinfo

from doseline.dates import DAY
from doseline.protocol.expedited import Allowance

_SATURDAY = 5


def start_of_day(day: date, zone: tzinfo) -> datetime:
    return datetime.combine(day, time.min, zone).astimezone(UTC)


def deadline(start: datetime, within: Allowance, zone: tzinfo, holidays: Collection[date] = ()) -> datetime:
    """Hours are elapsed time. Days count from the day after `start` in `zone`, and run to the end of the last."""
    if within.unit == "hour":
        return start.astimezone(UTC) + timedelta(hours=within.amount)
    day = start.astimezone(zone).date()
    for _ in range(within.amount):
        day += DAY
        while within.unit == "working day" and (day.weekday() >= _SATURDAY or day in holidays):
            day += DAY
    return start_of_day(day + DAY, zone) - timedelta(seconds=1)
