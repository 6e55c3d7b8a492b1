"""A course laid out as a calendar, a week to a row."""

from dataclasses import dataclass
from datetime import date

from apps.radiotherapy.courses import Course
from apps.radiotherapy.models import Fraction, TreatmentBreak
from doseline.clinical.radiotherapy_breaks import days_between
from doseline.dates import DAY


@dataclass(frozen=True)
class Day:
    on: date
    fractions: list[Fraction]
    pause: TreatmentBreak | None
    is_unexplained: bool


def weeks_of(course: Course) -> list[list[Day]]:
    """Only the weeks that have something to show."""
    attendance = course.attendance
    unexplained = {day for run in attendance.unexplained for day in run} if attendance else set()
    paused = {each.day: each.pause.first for each in attendance.missed if each.pause} if attendance else {}
    breaks = {each.first_day: each for each in course.breaks}

    def day_of(day: date) -> Day:
        given = [each for each in course.fractions if each.on == day]
        return Day(day, given, breaks[paused[day]] if day in paused else None, day in unexplained)

    mondays = {day - day.weekday() * DAY for day in (*unexplained, *paused, *(each.on for each in course.fractions))}
    return [[day_of(day) for day in days_between(monday, monday + 6 * DAY)] for monday in sorted(mondays)]
