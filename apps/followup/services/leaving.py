"""Withdrawal and death."""

from datetime import date

from apps.accounts.models import User
from apps.audit import audited
from apps.common.refusals import Refused, require_reason
from apps.followup.recorded_dates import recorded_dates
from apps.patients.access import changing
from apps.patients.models import Departure, Patient
from apps.patients.policies import check_since_enrolment, died_on
from apps.toxicity.services.corrections import move_fatal_event
from apps.toxicity.services.entry import add_fatal_event
from doseline.dates import show_date


def record_withdrawal(*, patient: Patient, on: date, details: str, by: User) -> Departure:
    with changing(patient, by) as patient:
        require_reason(details, "details")
        return _record(Departure(patient=patient, kind=Departure.Kind.WITHDRAWAL, on=on, details=details), by)


def record_death(
    *, patient: Patient, on: date, term: str, unlisted: bool = False, attribution: str = "", details: str = "", by: User
) -> Departure:
    """Also creates the grade 5 event of `term`."""
    with changing(patient, by) as patient:
        death = _record(Departure(patient=patient, kind=Departure.Kind.DEATH, on=on, details=details), by)
        add_fatal_event(patient=patient, term=term, unlisted=unlisted, attribution=attribution, on=on, by=by)
        return death


def correct_departure(*, departure: Departure, on: date, details: str, reason: str, seen: int, by: User) -> None:
    with changing(departure.patient, by, seen=seen) as patient:
        departure = audited.reread(departure)
        _check_date(patient, departure.kind, on)
        audited.correct(departure, on=on, details=details, reason=reason, by=by)
        if departure.kind == Departure.Kind.DEATH:
            move_fatal_event(patient=patient, to=on, reason=reason, by=by)


def void_departure(*, departure: Departure, reason: str, seen: int, by: User) -> None:
    with changing(departure.patient, by, seen=seen) as patient:
        departure = audited.reread(departure)
        was_first = patient.departures.first() == departure
        audited.void(departure, reason=reason, by=by)
        if departure.kind == Departure.Kind.DEATH:
            move_fatal_event(patient=patient, to=None, reason=reason, by=by)
        if was_first and (ruling := patient.exitrulings.first()):
            audited.void(ruling, reason=f"The {departure.kind} that it ruled on was voided.", by=by)


def _record(departure: Departure, by: User) -> Departure:
    if earlier := departure.patient.departures.filter(kind=departure.kind).first():
        raise Refused(f"The patient's {earlier.kind} is already recorded, on {show_date(earlier.on)}.")
    _check_date(departure.patient, departure.kind, departure.on)
    return audited.create(departure, by=by)


def _check_date(patient: Patient, kind: str, on: date) -> None:
    check_since_enrolment(patient, on, "on")
    is_death = kind == Departure.Kind.DEATH
    if not is_death and (death := died_on(patient)) and on > death:
        raise Refused(f"{show_date(on)} is after the patient's death, on {show_date(death)}.", "on")
    for recorded in reversed(recorded_dates(patient)):
        if recorded.day > on and (recorded.in_person or (is_death and recorded.in_life)):
            raise Refused(f"{show_date(on)} is before {recorded}. Correct that first if it is wrong.", "on")
