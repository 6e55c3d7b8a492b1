"""What an app tells the worklist and the deviation log."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import IntEnum

from apps.common import clock
from apps.patients.models import Patient
from apps.trials.roles import Can
from doseline.wording import count


class Rank(IntEnum):
    """By consequence."""

    SAFETY = 1
    HOLDS_UP = 2  # a dose decision waits for it
    OVERDUE = 3
    DUE = 4
    UPCOMING = 5


@dataclass(frozen=True)
class Item:
    """Something to do for a patient. `route` takes the patient and `arguments`."""

    patient: Patient
    rank: Rank
    title: str
    detail: str
    due: date | None
    right: Can
    button: str
    route: str
    arguments: Mapping[str, object] = field(default_factory=dict)
    deadline: datetime | None = None  # for a clock that runs in hours; it is e-mailed when near
    key: str = ""  # with a deadline: the same for as long as it is the same report

    @property
    def timing(self) -> str:
        if self.deadline:
            return time_left(self.deadline)
        if self.due is None:
            return "Now" if self.rank < Rank.UPCOMING else "Upcoming"
        late = (self.patient.site.today() - self.due).days
        if late > 0:
            return f"Overdue by {count(late, 'day')}"
        if not late:
            return "Due today"
        return f"In {count(-late, 'day')}" if self.rank is Rank.UPCOMING else f"{count(-late, 'day')} left"

    @property
    def is_overdue(self) -> bool:
        if self.deadline:
            return self.deadline < clock.now()
        return self.due is not None and self.due < self.patient.site.today()


def time_left(deadline: datetime) -> str:
    """Rounded down, so that it never promises time that is not there."""
    seconds = (deadline - clock.now()).total_seconds()
    minutes = int(abs(seconds) // 60)
    if minutes >= 48 * 60:
        amount = count(minutes // (24 * 60), "day")
    else:
        amount = count(minutes // 60, "hour") if minutes >= 120 else count(minutes, "minute")
    return f"Overdue by {amount}" if seconds < 0 else f"{amount} left"


@dataclass(frozen=True)
class Lapse:
    """A deviation that the records show. `key` is unique in the trial, and stays the same while the cause does."""

    key: str
    patient: Patient | None
    on: date
    category: str
    text: str
    major: bool = False
