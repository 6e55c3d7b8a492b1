"""Keeps adverse events in step with the enrolment, visits and death that their dates were read against."""

from collections.abc import Iterator
from datetime import date
from itertools import zip_longest

from apps.accounts.models import User
from apps.audit import audited
from apps.common.refusals import Refused
from apps.patients.access import changing
from apps.patients.models import Patient
from apps.toxicity.models import GradePeriod
from apps.toxicity.selectors import periods_of, visits_that_saw
from apps.toxicity.services.corrections import void_with_its_ruling
from apps.toxicity.services.saving import lapse_ruling, save_periods
from doseline.dates import show_date
from doseline.terms import FATAL


def check_visit_can_move(patient: Patient, visit: int, to: date) -> None:
    """A visit cannot move past the last day of a grade that it found, unless a worse grade came next."""
    for periods in _events_of(patient):
        for period, after in zip_longest(periods, periods[1:]):
            if period.end is None or period.end >= to or period.end_visit == visit:
                continue
            if not (after and after.grade >= period.grade) and visit in visits_that_saw(period):
                raise Refused(
                    f"This visit found {period.event.term} at grade {period.grade}, which is recorded as lasting only "
                    f"until {show_date(period.end)}. Correct that first if it is wrong.",
                    "on",
                )


def follow_visit(*, patient: Patient, visit: int, was: date, now: date | None, by: User) -> None:
    """After a visit has been moved, or voided if `now` is None."""
    reason = f"Read again, because the visit of {show_date(was)} was {'corrected' if now else 'voided'}."
    with changing(patient, by) as patient:
        for periods in _events_of(patient):
            if now:
                for period in periods:
                    _move(period, visit, was, now)
            save_periods(patient, periods, reason=reason, field="on", by=by)


def _move(period: GradePeriod, visit: int, was: date, now: date) -> None:
    if period.start_after == was:
        period.start_after = now
    if period.start_visit == visit:
        period.start_by = now
    if period.end_by and period.end_visit == visit:
        period.end_by += now - was


def follow_death(*, patient: Patient, on: date | None, reason: str, by: User) -> None:
    """After a death has been recorded or moved, or voided if `on` is None."""
    with changing(patient, by) as patient:
        for fatal in GradePeriod.objects.filter(patient=patient, grade=FATAL):
            if on is None:
                void_with_its_ruling(fatal, reason, by)
            elif on != fatal.start:
                audited.update(fatal, start=on, start_by=on, end=on, reason=reason, by=by)
                lapse_ruling(fatal, by)
        for periods in _events_of(patient):
            save_periods(patient, periods, reason=reason, field="on", by=by)


def follow_enrolment(*, patient: Patient, reason: str, by: User) -> None:
    """After the date of enrolment has been corrected: an unknown onset can be as early as that."""
    with changing(patient, by) as patient:
        for periods in _events_of(patient):
            save_periods(patient, periods, reason=reason, field="on", by=by)


def _events_of(patient: Patient) -> Iterator[list[GradePeriod]]:
    for event in patient.adverseevents.exclude(periods__grade=FATAL):
        yield periods_of(event.pk)
