"""A fraction is a fact, so it is taken whether or not its plan is cleared."""

from collections import Counter
from collections.abc import Collection
from datetime import date

from apps.accounts.models import User
from apps.audit import audited
from apps.common.refusals import Refused
from apps.patients.access import changing
from apps.patients.models import Patient
from apps.radiotherapy.models import Fraction, Plan, TreatmentBreak
from apps.radiotherapy.policies import check_span, check_within_treatment, fraction_dose, time_of_day
from apps.radiotherapy.versions import Versions
from doseline.clinical.radiotherapy_breaks import days_between
from doseline.dates import show_date, show_span

_MOST_IN_A_DAY = 3


def record_fractions(
    *, plan: Plan, days: Collection[date], dose: str, time: str = "", extra: bool = False, by: User
) -> list[Fraction]:
    """One on each day. `extra` confirms that a day is meant to have another, so that none is entered twice."""
    with changing(plan.patient, by) as patient:
        plan, days = audited.reread(plan), sorted(set(days))
        check_span(patient, days[0], days[-1])
        dose, time = fraction_dose(dose), time_of_day(time)
        _check_days(patient, plan, days, time, extra, "first_day")
        given = {"patient": patient, "plan": plan, "plan_name": plan.name, "time": time, "dose": dose}
        return [audited.create(Fraction(on=day, **given), by=by) for day in days]


def record_run(
    *, plan: Plan, first_day: date, last_day: date | None, dose: str, time: str = "", extra: bool = False, by: User
) -> list[Fraction]:
    """One on `first_day`; or, up to `last_day`, one on each treatment day that is not in a break."""
    with changing(plan.patient, by) as patient:
        check_span(patient, first_day, last_day)
        days = [first_day]
        if last_day and last_day > first_day:
            _, rules = Versions(patient.trial).require(first_day, "first_day")
            breaks = list(patient.treatmentbreaks.all())
            days = [day for day in days_between(first_day, last_day) if rules.treats_on(day)]
            if not (days := [day for day in days if not _break_on(day, breaks)]):
                raise Refused(f"{show_span(first_day, last_day)} has no treatment day outside a break.", "last_day")
        return record_fractions(plan=plan, days=days, dose=dose, time=time, extra=extra, by=by)


def correct_fraction(
    *,
    fraction: Fraction,
    plan: Plan,
    on: date,
    dose: str,
    time: str = "",
    extra: bool = False,
    reason: str,
    seen: int,
    by: User,
) -> Fraction:
    with changing(fraction.patient, by, seen=seen) as patient:
        fraction, plan = audited.reread(fraction), audited.reread(plan)
        if plan.patient_id != patient.pk:
            raise Refused("That plan is another patient's.", "plan")
        check_within_treatment(patient, on, "on")
        dose, time = fraction_dose(dose), time_of_day(time)
        _check_days(patient, plan, [on], time, extra or on == fraction.on, "on", fraction)
        moved = {"plan": plan, "plan_name": plan.name} if plan.pk != fraction.plan_id else {}
        return audited.correct(fraction, on=on, dose=dose, time=time, reason=reason, by=by, **moved)


def void_fraction(*, fraction: Fraction, reason: str, seen: int, by: User) -> None:
    with changing(fraction.patient, by, seen=seen):
        audited.void(audited.reread(fraction), reason=reason, by=by)


def void_fractions(*, plan: Plan, first_day: date, last_day: date, reason: str, seen: int, by: User) -> None:
    with changing(plan.patient, by, seen=seen) as patient:
        if not (found := patient.fractions.filter(plan=plan, on__range=(first_day, last_day))):
            raise Refused("This plan has no fraction on those days.", "first_day")
        for fraction in found:
            audited.void(fraction, reason=reason, by=by)


def _break_on(day: date, breaks: list[TreatmentBreak]) -> TreatmentBreak | None:
    return next((each for each in breaks if each.first_day <= day <= (each.last_day or date.max)), None)


def _check_days(
    patient: Patient, plan: Plan, days: list[date], time: str, extra: bool, field: str, moving: Fraction | None = None
) -> None:
    if days[0] < plan.on:
        raise Refused(f"{show_date(days[0])} is before the date of the plan, {show_date(plan.on)}.", field)
    others = list(patient.fractions.exclude(pk=moving.pk if moving else 0).values_list("on", "time"))
    on_day, breaks = Counter(day for day, _ in others), list(patient.treatmentbreaks.all())
    for day in days:
        if pause := _break_on(day, breaks):
            remedy = "Correct the break" if pause.last_day else "Record the break's last day"
            raise Refused(f"{show_date(day)} is in a break ({pause.span}). {remedy} first.", field)
        if on_day[day] >= _MOST_IN_A_DAY:
            raise Refused(f"{show_date(day)} already has {on_day[day]} fractions.", field)
        if on_day[day] and not extra:
            raise Refused(f"{show_date(day)} already has a fraction. If it had another, tick the box.", "extra")
        if time and (day, time) in others:
            raise Refused(f"{show_date(day)} already has a fraction at {time}.", "time")
