"""New adverse events, and changes of grade."""

from dataclasses import dataclass
from datetime import date

from apps.accounts.models import User
from apps.audit import audited
from apps.common.refusals import Refused
from apps.patients.access import changing
from apps.patients.models import Patient
from apps.toxicity import policies, vague_dates
from apps.toxicity.models import AdverseEvent, GradePeriod
from apps.toxicity.vague_dates import Limit, Reading
from doseline.dates import DAY
from doseline.terms import FATAL

RESOLVED = 0


@dataclass(frozen=True)
class NewEvent:
    """`began` and `ended` are as typed: a day, a month, a year or "unknown". An empty `ended` means ongoing."""

    term: str
    grade: int
    began: str
    ended: str = ""
    attribution: str = ""
    unlisted: bool = False


@dataclass(frozen=True)
class Interval:
    """The time that a report covers: since the previous assessment, if there was one, up to a visit or today."""

    previous_assessment: date | None
    until: Limit

    def opens(self, patient: Patient) -> date:
        return self.previous_assessment + DAY if self.previous_assessment else patient.enrolled_on


def add_event(*, patient: Patient, new: NewEvent, within: Interval, by: User) -> AdverseEvent:
    with changing(patient, by) as patient:
        enrolment, until = policies.enrolment_of(patient), within.until
        end = vague_dates.latest(new.ended, "ended", enrolment, until) if new.ended.strip() else None
        if end and end.day < until.day:
            until = Limit(end.day, "the event's last day")
        start = vague_dates.earliest(new.began, "began", enrolment, until, unknown_means=within.opens(patient))
        return _create(patient, new, start, end, by)


def add_baseline_condition(*, patient: Patient, new: NewEvent, by: User) -> AdverseEvent:
    """A condition that the patient had at enrolment. The rules count only a worse grade of it."""
    with changing(patient, by) as patient:
        eve = Limit(patient.enrolled_on - DAY, "the day before enrolment")
        start = vague_dates.latest(new.began, "began", Limit(date.min, "any date"), eve)
        return _create(patient, new, start, None, by)


def _create(patient: Patient, new: NewEvent, start: Reading, end: Reading | None, by: User) -> AdverseEvent:
    term = policies.find_term(patient, new.term, unlisted=new.unlisted)
    policies.check_grade(term, new.grade)
    policies.check_attribution(new.attribution)
    event = audited.create(AdverseEvent(patient=patient, term=term.name, attribution=new.attribution), by=by)
    period = GradePeriod(patient=patient, event=event, grade=new.grade, start=start.day, start_typed=start.typed)
    if end:
        period.end, period.end_typed = end.day, end.typed
    policies.check_not_recorded_twice(period)
    audited.create(period, by=by)
    return event


def add_fatal_event(*, patient: Patient, term: str, unlisted: bool, attribution: str, on: date, by: User) -> None:
    with changing(patient, by) as patient:
        cause = policies.find_term(patient, term, unlisted=unlisted)
        policies.check_grades_exist(cause, [FATAL], "term")
        policies.check_attribution(attribution)
        event = audited.create(AdverseEvent(patient=patient, term=cause.name, attribution=attribution), by=by)
        audited.create(GradePeriod(patient=patient, event=event, grade=FATAL, start=on, end=on), by=by)


def change_grade(*, period: GradePeriod, grade: int, since: str, within: Interval, by: User) -> None:
    """Ends an ongoing period. `since` is the first day at the new grade or, for `RESOLVED`, without the event."""
    with changing(period.patient, by) as patient:
        period = audited.reread(period)
        if period.end is not None:
            raise Refused(f"{period.describe()} has already ended.")
        if grade == period.grade:
            raise Refused(f"{period.event.term} is already at grade {grade}.", "grade")
        if grade != RESOLVED:
            policies.check_grade(policies.find_term(patient, period.event.term, unlisted=True), grade)
        low = Limit(period.start, f"grade {period.grade} began")
        if period.start < patient.enrolled_on:
            low = policies.enrolment_of(patient)
        if grade > period.grade:
            unknown_means = max(within.opens(patient), low.day)
            change = vague_dates.earliest(since, "since", low, within.until, unknown_means=unknown_means)
        else:
            if low.day < within.opens(patient) <= within.until.day:
                low = Limit(within.opens(patient), f"the day after the last visit, when it was grade {period.grade}")
            change = vague_dates.latest(since, "since", low, within.until)
        audited.update(period, end=max(period.start, change.day - DAY), end_typed=change.typed, by=by)
        if grade != RESOLVED:
            audited.create(
                GradePeriod(
                    patient=patient, event=period.event, grade=grade, start=change.day, start_typed=change.typed
                ),
                by=by,
            )
