"""Plays two years of a trial through the real services, so that it reaches today with accrual suspended."""

from datetime import datetime, time, timedelta
from itertools import groupby
from zoneinfo import ZoneInfo

from django.db import transaction

from apps.audit import audited
from apps.common import clock
from apps.demo.parts import amendments, course, crf, decisions, expedited, queries, radiotherapy, schedule, screening
from apps.demo.stage import Stage
from apps.trials.models import Trial
from apps.trials.services.protocols import ProtocolFiles

_OPENED_DAYS_AGO = 770
_PARTS = (decisions, screening, course, radiotherapy, crf, schedule, expedited, queries, amendments)  # in a day's order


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
    for day, of_the_day in groupby(steps, key=lambda step: step[0]):
        morning = datetime.combine(day, time(9), ZoneInfo(zone))
        # One lock for the day, so that the checks which follow a change run once.
        with clock.pretend(min(now, morning + timedelta(hours=8))), audited.locked(stage.trial.pk):
            for position, (_, step) in enumerate(of_the_day):
                with clock.pretend(min(now, morning + timedelta(minutes=position * 7))):
                    step()
