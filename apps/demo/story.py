"""Plays two years of a trial through the real services, so that it reaches today with accrual suspended."""

from contextlib import AbstractContextManager
from datetime import date, datetime, time, timedelta
from itertools import groupby
from zoneinfo import ZoneInfo

from django.db import transaction

from apps.audit import audited
from apps.common import clock
from apps.demo.parts import (
    amendments,
    course,
    crf,
    decisions,
    expedited,
    notifications,
    queries,
    radiotherapy,
    schedule,
    screening,
)
from apps.demo.stage import Stage, Step
from apps.trials.models import Trial
from apps.trials.services.protocols import ProtocolFiles

_OPENED_DAYS_AGO = 770
_SINGLY_DAYS_AGO = 14  # each day since then is a change of its own
# In a day's order.
_PARTS = (decisions, screening, course, radiotherapy, crf, schedule, expedited, queries, amendments, notifications)


@transaction.atomic
def load_demo() -> None:
    if Trial.objects.exists():
        return
    files = ProtocolFiles.example("hn-proton")
    zone = files.checked().timezone
    now, stage = clock.now(), Stage(files, clock.today(zone))
    with clock.pretend(datetime.combine(stage.ago(_OPENED_DAYS_AGO), time(9), ZoneInfo(zone))):
        stage.open()
    steps = sorted((step for part in _PARTS for step in part.steps(stage)), key=lambda step: step[0])
    for _, together in groupby(steps, key=lambda step: max(step[0], stage.ago(_SINGLY_DAYS_AGO))):
        _play(list(together), stage, ZoneInfo(zone), now)


def _play(steps: list[Step], stage: Stage, zone: ZoneInfo, now: datetime) -> None:
    """Under one lock, so that the checks which follow a change run once."""

    def at(day: date, minutes: int) -> AbstractContextManager[None]:
        return clock.pretend(min(now, datetime.combine(day, time(9), zone) + timedelta(minutes=minutes)))

    with at(steps[-1][0], 8 * 60), audited.locked(stage.trial.pk):
        for day, of_the_day in groupby(steps, key=lambda step: step[0]):
            for position, (_, step) in enumerate(of_the_day):
                with at(day, position * 7):
                    step()
