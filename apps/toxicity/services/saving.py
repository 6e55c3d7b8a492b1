"""The one way in which an event's periods are written. The caller holds the trial's lock."""

from collections.abc import Sequence

from apps.accounts.models import User
from apps.audit import audited
from apps.patients.models import Patient
from apps.toxicity.assessment import possible_outcomes
from apps.toxicity.models import DltRuling, EventDetails, GradePeriod
from apps.toxicity.reading import read_days

_WRITTEN = (
    *("grade", "start", "start_typed", "start_after", "start_by", "start_visit"),
    *("end", "end_typed", "end_by", "end_visit"),
)


def save_periods(
    patient: Patient, periods: Sequence[GradePeriod], *, reason: str = "", field: str | None = None, by: User
) -> None:
    """Reads the days of all of an event's periods, and saves what differs.

    A `reason` makes it a correction, under which a ruling lapses with its period's grade or days.
    """
    read_days(patient, periods, field)
    stored = GradePeriod.objects.in_bulk([period.pk for period in periods if period.pk])
    for period in periods:
        if (old := stored.get(period.pk)) is None:
            audited.create(period, by=by)
            continue
        audited.update(period, reason=reason, by=by, **{name: getattr(period, name) for name in _WRITTEN})
        if reason and (old.grade, old.start, old.end) != (period.grade, period.start, period.end):
            lapse_ruling(period, by)
    for details in EventDetails.objects.filter(event_id=periods[-1].event_id).exclude(outcome=""):
        if details.outcome not in possible_outcomes(patient, periods[-1]):
            audited.update(details, outcome="", reason="The outcome no longer fits the event's course.", by=by)


def lapse_ruling(period: GradePeriod, by: User) -> None:
    for ruling in DltRuling.objects.filter(period=period):
        audited.void(ruling, reason="The event that it ruled on was corrected.", by=by)
