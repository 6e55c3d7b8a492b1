"""A patient's treatment, DLT window, visits and events on one time axis. Positions are percentages of its width."""

from dataclasses import dataclass, field
from datetime import date, timedelta

from apps.followup.cases import Case
from doseline.dates import DAY, Duration, show_date

_MOST_TICKS = 8


@dataclass(frozen=True)
class Bar:
    x: float
    width: float
    style: str
    title: str
    text: str = ""

    @property
    def middle(self) -> float:
        return self.x + self.width / 2


@dataclass(frozen=True)
class Lane:
    label: str
    bars: list[Bar] = field(default_factory=list)
    dots: list[Bar] = field(default_factory=list)


class Timeline:
    def __init__(self, case: Case) -> None:
        self.case, self.today = case, case.patient.site.today()
        self.until = case.left.on if case.left else self.today
        recorded = [case.last_assessed, *(p.end or p.start for p in case.periods), *(d.on for d in case.departures)]
        followed = case.left or (case.outcome.closes and (case.last_assessed or date.min) >= case.outcome.closes)
        self.first = case.patient.enrolled_on
        last = max(filter(None, [*recorded, case.outcome.closes, None if followed else self.today]))
        self.last = max(last, self.first + timedelta(days=60)) + timedelta(days=10)

    def at(self, day: date) -> float:
        return round(100 * min(1, max(0, (day - self.first) / (self.last - self.first))), 2)

    def _bar(self, first: date, last: date | None, style: str, name: str, text: str = "") -> Bar:
        days = f"{show_date(first)} to {show_date(last)}" if last else f"from {show_date(first)}, ongoing"
        width = max(0.6, self.at((last or max(first, self.until)) + DAY) - self.at(first))
        return Bar(self.at(first), round(width, 2), style, f"{name}: {days}", text if width >= 1.5 else "")

    def _dot(self, day: date, style: str, name: str) -> Bar:
        return Bar(self.at(day), 0, style, f"{name}: {show_date(day)}")

    @property
    def window(self) -> Bar | None:
        opens, closes = self.case.outcome.opens, self.case.outcome.closes
        return self._bar(opens, closes, "window", "DLT window", "DLT window") if opens else None

    @property
    def today_at(self) -> float | None:
        return self.at(self.today) if self.today <= self.last else None

    @property
    def ticks(self) -> list[tuple[float, str]]:
        months = (self.last - self.first).days // 30
        step = Duration(months // _MOST_TICKS + 1, "month")
        day, found = Duration(1, "month").after(self.first.replace(day=1)), []
        while day < self.last:
            if 3 < self.at(day) < 96:
                found.append((self.at(day), show_date(day)[3:]))
            day = step.after(day)
        return found

    @property
    def lanes(self) -> list[Lane]:
        case = self.case
        course = [self.window] if self.window else []
        if given := case.treatment:
            course.append(self._bar(given.started_on, given.ended_on, "treatment", "Treatment", "Treatment"))
        lanes = [Lane("Course", course), Lane("Visits", dots=[self._dot(v.on, "visit", "Visit") for v in case.visits])]
        events: dict[int, Lane] = {}
        for period in case.periods:
            lane = events.setdefault(period.event_id, Lane(period.event.term))
            grade = period.grade
            lane.bars.append(self._bar(period.start, period.end, f"grade-{grade}", f"Grade {grade}", str(grade)))
        left = [Lane(gone.describe(), dots=[self._dot(gone.on, "left", gone.describe())]) for gone in case.departures]
        return [*lanes, *events.values(), *left]
