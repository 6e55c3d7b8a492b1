"""Enrolment against the protocol's plan, which runs from the first enrolment."""

from bisect import bisect_right
from dataclasses import dataclass
from datetime import date

from apps.reports.lanes import MONTH
from doseline.dates import Duration


@dataclass(frozen=True)
class Point:
    on: date
    enrolled: int
    planned: float | None


@dataclass(frozen=True)
class Accrual:
    days: list[date]  # one for each patient, earliest first; never empty
    as_of: date
    per_month: float | None
    limit: int

    def on(self, day: date) -> Point:
        months = (day - self.days[0]).days / MONTH
        planned = min(self.limit, self.per_month * months) if self.per_month else None
        return Point(day, bisect_right(self.days, day), planned)

    @property
    def today(self) -> Point:
        return self.on(self.as_of)

    @property
    def monthly(self) -> list[Point]:
        """Each whole month after the first enrolment, and today."""
        points: list[Point] = []
        while (day := Duration(len(points) + 1, "month").after(self.days[0])) < self.as_of:
            points.append(self.on(day))
        return [*points, self.today]

    @property
    def planned_days(self) -> float | None:
        """How long the plan takes to reach the limit."""
        return self.limit / self.per_month * MONTH if self.per_month else None
