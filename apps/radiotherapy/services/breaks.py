from datetime import date

from apps.accounts.models import User
from apps.audit import audited
from apps.common.refusals import Refused
from apps.patients.access import changing
from apps.patients.models import Patient
from apps.radiotherapy.models import TreatmentBreak
from apps.radiotherapy.policies import check_span
from apps.radiotherapy.versions import Versions
from doseline.dates import show_date


def record_break(
    *, patient: Patient, first_day: date, last_day: date | None, cause: str, details: str = "", by: User
) -> TreatmentBreak:
    """With no `last_day`, it goes on."""
    with changing(patient, by) as patient:
        _check(patient, first_day, last_day, cause, None)
        new = TreatmentBreak(patient=patient, first_day=first_day, last_day=last_day, cause=cause, details=details)
        return audited.create(new, by=by)


def correct_break(
    *,
    pause: TreatmentBreak,
    first_day: date,
    last_day: date | None,
    cause: str,
    details: str = "",
    reason: str = "",
    seen: int,
    by: User,
) -> TreatmentBreak:
    """Adding the last day needs no reason. Changing what is already there does."""
    with changing(pause.patient, by, seen=seen) as patient:
        pause = audited.reread(pause)
        _check(patient, first_day, last_day, cause, pause)
        as_before = (pause.first_day, pause.last_day, pause.cause, pause.details) == (first_day, None, cause, details)
        if last_day and as_before:
            return audited.update(pause, last_day=last_day, reason=reason, by=by)
        changes = {"first_day": first_day, "last_day": last_day, "cause": cause, "details": details}
        return audited.correct(pause, reason=reason, by=by, **changes)


def void_break(*, pause: TreatmentBreak, reason: str, seen: int, by: User) -> None:
    with changing(pause.patient, by, seen=seen):
        audited.void(audited.reread(pause), reason=reason, by=by)


def _check(patient: Patient, first_day: date, last_day: date | None, cause: str, own: TreatmentBreak | None) -> None:
    check_span(patient, first_day, last_day)
    Versions(patient.trial).require(first_day, "first_day")
    if cause not in TreatmentBreak.Cause.values:
        raise Refused("Choose the cause of the break.", "cause")
    if last_day is None and (patient.departures.exists() or patient.treatments.exclude(ended_on=None).exists()):
        raise Refused("Treatment is over, so the break needs its last day.", "last_day")
    until = last_day or date.max
    if given := patient.fractions.filter(on__range=(first_day, until)).first():
        field = "first_day" if given.on == first_day else "last_day"
        raise Refused(f"A fraction is recorded on {show_date(given.on)}, which would be inside this break.", field)
    for other in patient.treatmentbreaks.all():
        if other != own and other.first_day <= until and first_day <= (other.last_day or date.max):
            raise Refused(f"This overlaps another break ({other.span}).", "first_day")
