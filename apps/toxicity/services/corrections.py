"""Correcting and voiding adverse events. The periods of one event stay joined end to start."""

from datetime import date

from apps.accounts.models import User
from apps.audit import audited
from apps.common.refusals import Refused, require_reason
from apps.patients.access import changing
from apps.patients.models import Patient
from apps.toxicity import policies, vague_dates
from apps.toxicity.models import AdverseEvent, DltRuling, GradePeriod
from apps.toxicity.vague_dates import UNKNOWN, Limit, Reading
from doseline.dates import DAY, show_date
from doseline.terms import FATAL

_PART_OF_DEATH = "This event is part of the record of death. Correct or void the death instead."


def as_typed(day: date | None, typed: str) -> str:
    return typed or (show_date(day) if day else "")


def correct_event(
    *, event: AdverseEvent, term: str, unlisted: bool, attribution: str, reason: str, seen: int, by: User
) -> None:
    with changing(event.patient, by, seen=seen) as patient:
        event = audited.reread(event)
        found = policies.find_term(patient, term, unlisted=unlisted or term == event.term)
        policies.check_grades_exist(found, (period.grade for period in event.periods.all()), "term")
        policies.check_attribution(attribution)
        audited.correct(event, term=found.name, attribution=attribution, reason=reason, by=by)
        for period in event.periods.all():
            policies.check_not_recorded_twice(period)
            _lapse_ruling(period, by)


def correct_period(
    *, period: GradePeriod, grade: int, began: str, ended: str, reason: str, seen: int, by: User
) -> None:
    with changing(period.patient, by, seen=seen) as patient:
        period = audited.reread(period)
        if period.grade == FATAL:
            raise Refused(_PART_OF_DEATH)
        require_reason(reason)
        policies.check_grade(policies.find_term(patient, period.event.term, unlisted=True), grade)
        before, after = _neighbours(period)
        start = _new_start(patient, period, before, began)
        end = _new_end(patient, period, start, after, ended)
        old = (period.grade, period.start, period.end)
        # One write, so that a period moved past its old end never breaks the database's constraint.
        audited.correct(
            period,
            grade=grade,
            start=start.day,
            start_typed=start.typed,
            end=end and end.day,
            end_typed=end.typed if end else "",
            reason=reason,
            by=by,
        )
        policies.check_not_recorded_twice(period)
        if old != (period.grade, period.start, period.end):
            _lapse_ruling(period, by)
        if before and start.day != old[1]:
            _set(before, by, reason, end=max(before.start, start.day - DAY), end_typed=start.typed)
        if after and end and end.day != old[2]:
            _set(after, by, reason, start=end.day + DAY, start_typed=end.typed)


def _new_start(patient: Patient, period: GradePeriod, before: GradePeriod | None, began: str) -> Reading:
    if began.strip() == as_typed(period.start, period.start_typed):
        return Reading(period.start, period.start_typed)
    if period.start < patient.enrolled_on:
        eve = Limit(patient.enrolled_on - DAY, "the day before enrolment, and this is a baseline condition")
        return vague_dates.latest(began, "began", Limit(date.min, "any date"), eve)
    low = policies.enrolment_of(patient)
    if before and before.start > low.day:
        low = Limit(before.start, f"grade {before.grade} began")
    high = policies.last_possible_day(patient)
    if before and before.grade > period.grade:
        return vague_dates.latest(began, "began", low, Limit(period.end, "its last day") if period.end else high)
    return vague_dates.earliest(began, "began", low, high, unknown_means=low.day)


def _new_end(
    patient: Patient, period: GradePeriod, start: Reading, after: GradePeriod | None, ended: str
) -> Reading | None:
    if period.end and period.end >= start.day and ended.strip() == as_typed(period.end, period.end_typed):
        return Reading(period.end, period.end_typed)
    if not ended.strip():
        if after:
            raise Refused(f"Grade {after.grade} follows this period, so it needs a last day.", "ended")
        return None
    low, high = Limit(start.day, "its first day"), policies.last_possible_day(patient)
    if start.day < patient.enrolled_on - DAY:
        low = Limit(patient.enrolled_on - DAY, "the day before enrolment")
    if after:
        high = Limit((after.end or high.day) - DAY, f"the last day that leaves room for grade {after.grade}")
        if after.grade > period.grade:
            return vague_dates.earliest(ended, "ended", low, high, unknown_means=low.day)
    return vague_dates.latest(ended, "ended", low, high)


def void_period(*, period: GradePeriod, reason: str, seen: int, by: User) -> None:
    """The grade before it, if there is one, takes over its days."""
    with changing(period.patient, by, seen=seen):
        period = audited.reread(period)
        if period.grade == FATAL:
            raise Refused(_PART_OF_DEATH)
        before, _ = _neighbours(period)
        _void(period, reason, by)
        if before:
            _set(before, by, reason, end=period.end, end_typed=period.end_typed)
            policies.check_not_recorded_twice(before)


def move_fatal_event(*, patient: Patient, to: date | None, reason: str, by: User) -> None:
    """Follows a correction of the date of death or, with no date, its voiding."""
    with changing(patient, by) as patient:
        period = GradePeriod.objects.get(patient=patient, grade=FATAL)
        if to is None:
            _void(period, reason, by)
        elif to != period.start:
            _set(period, by, reason, start=to, end=to)


def follow_moved_visit(*, patient: Patient, was: date, now: date | None, opens: date, by: User) -> None:
    """Reads again the dates that were read against a visit which has been moved, or voided if `now` is None.

    `opens` is what "the day after the previous assessment" now means where it used to mean the day after `was`.
    """
    reason = f"Read again, because the visit of {show_date(was)} was corrected."
    with changing(patient, by) as patient:
        for period in list(GradePeriod.objects.filter(patient=patient, start__gte=patient.enrolled_on)):
            before, _ = _neighbours(period := audited.reread(period))
            improves = before is not None and before.grade > period.grade
            if period.start_typed == UNKNOWN and period.start == was + DAY and opens < period.start and not improves:
                _set(period, by, reason, start=max(opens, before.start) if before else opens)
                if before:
                    _set(before, by, reason, end=max(before.start, period.start - DAY))
        if now is None or now < was:
            return
        for period in GradePeriod.objects.filter(patient=patient, end__in=[was - DAY, was]).exclude(end_typed=""):
            _, after = _neighbours(period)
            if period.end is None or (after and after.grade > period.grade):
                continue
            high = Limit(min(now, after.end or now) if after else now, "the visit")
            moved = vague_dates.latest(period.end_typed, "on", Limit(date.min, "any date"), high).day - was
            if moved.days > 0:
                if after:
                    _set(after, by, reason, start=was + moved)
                _set(period, by, reason, end=period.end + moved)


def _neighbours(period: GradePeriod) -> tuple[GradePeriod | None, GradePeriod | None]:
    in_order = [None, *GradePeriod.objects.filter(event_id=period.event_id).order_by("id"), None]
    position = in_order.index(period)
    return in_order[position - 1], in_order[position + 1]


def _set(period: GradePeriod, by: User, reason: str, **changes: object) -> None:
    audited.update(period, by=by, reason=reason, **changes)
    _lapse_ruling(period, by)


def _void(period: GradePeriod, reason: str, by: User) -> None:
    audited.void(period, reason=reason, by=by)
    _lapse_ruling(period, by)
    if not period.event.periods.exists():
        audited.void(period.event, reason=reason, by=by)


def _lapse_ruling(period: GradePeriod, by: User) -> None:
    for ruling in DltRuling.objects.filter(period=period):
        audited.void(ruling, reason="The event that it ruled on was corrected.", by=by)
