"""New adverse events, and changes of grade."""

from dataclasses import dataclass
from datetime import date

from apps.accounts.models import User
from apps.audit import audited
from apps.common.refusals import Faults, Refused
from apps.patients.access import changing
from apps.patients.models import Patient
from apps.toxicity import policies
from apps.toxicity.models import AdverseEvent, GradePeriod
from apps.toxicity.reading import last_visit
from apps.toxicity.selectors import periods_of, visits_that_saw
from apps.toxicity.services.saving import save_periods
from apps.toxicity.vague_dates import NO_LIMIT, Limit, Span, read_span
from doseline.dates import DAY, show_date
from doseline.terms import FATAL, Term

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
class Report:
    """When something was heard of: at a visit, or between visits."""

    on: date
    until: Limit  # nothing in it can be later
    visit: int | None = None

    @classmethod
    def today(cls, patient: Patient) -> "Report":
        return cls(patient.site.today(), policies.last_possible_day(patient))


def add_event(*, patient: Patient, new: NewEvent, report: Report, by: User) -> AdverseEvent:
    with changing(patient, by) as patient:
        return _create(patient, new, policies.enrolment_of(patient), report, by)


def add_baseline_condition(*, patient: Patient, new: NewEvent, by: User) -> AdverseEvent:
    """A condition that the patient had at enrolment. The rules count only a worse grade of it."""
    with changing(patient, by) as patient:
        if new.ended.strip():
            raise Refused("A baseline condition is one that the patient still had at enrolment.", "ended")
        event = _create(patient, new, NO_LIMIT, Report(patient.site.today(), policies.eve_of_enrolment(patient)), by)
        policies.check_hides_nothing(event.periods.get())
        return event


def _create(patient: Patient, new: NewEvent, low: Limit, report: Report, by: User) -> AdverseEvent:
    faults, high, term, end = Faults(), report.until, Term(new.term), None
    with faults.gathered():
        term = policies.find_term(patient, new.term, unlisted=new.unlisted)
    with faults.gathered():
        grade = policies.checked_grade(term, new.grade)
    with faults.gathered():
        policies.check_attribution(new.attribution)
    with faults.gathered():
        if new.ended.strip():
            end = read_span(new.ended, "ended", low, high)
            high = Limit(end.last, "the event's last day") if end.last < high.day else high
    with faults.gathered():
        start = read_span(new.began, "began", low, high)
    faults.refuse_if_any()
    event = audited.create(AdverseEvent(patient=patient, term=term.name, attribution=new.attribution), by=by)
    period = _begun(event, grade, start, report, last_visit(patient, report.on - DAY))
    if end:
        period.end, period.end_typed, period.end_by, period.end_visit = end.last, end.typed, report.on, report.visit
    save_periods(patient, [period], field="began", by=by)
    policies.check_not_recorded_twice(period)
    return event


def _begun(event: AdverseEvent, grade: int, start: Span, report: Report, after: date | None) -> GradePeriod:
    return GradePeriod(
        patient=event.patient,
        event=event,
        grade=grade,
        start=start.last,
        start_typed=start.typed,
        start_after=after,
        start_by=report.on,
        start_visit=report.visit,
    )


def add_fatal_event(*, patient: Patient, term: str, unlisted: bool, attribution: str, on: date, by: User) -> None:
    with changing(patient, by) as patient:
        cause = policies.find_term(patient, term, unlisted=unlisted)
        policies.check_grades_exist(cause, [FATAL], "term")
        policies.check_attribution(attribution)
        event = audited.create(AdverseEvent(patient=patient, term=cause.name, attribution=attribution), by=by)
        audited.create(GradePeriod(patient=patient, event=event, grade=FATAL, start=on, start_by=on, end=on), by=by)


def change_grade(*, period: GradePeriod, grade: int, since: str, report: Report, by: User) -> None:
    """Ends an ongoing period. `since` is the first day at the new grade or, for `RESOLVED`, without the event."""
    with changing(period.patient, by) as patient:
        period = audited.reread(period)
        if period.end is not None:
            raise Refused(f"{period.describe()} has already ended.")
        if grade == period.grade:
            raise Refused(f"{period.event.term} is already at grade {grade}.", "grade")
        if grade != RESOLVED:
            policies.checked_grade(policies.recorded_term(period.event), grade)
        seen = max((on for visit, on in visits_that_saw(period).items() if visit != report.visit), default=None)
        change = read_span(since, "since", _soonest_change(period, grade, seen, report), report.until)
        periods = periods_of(period.event_id)
        if grade == RESOLVED:
            final = periods[-1]
            final.end, final.end_typed = max(final.start, change.last - DAY), change.typed
            final.end_by, final.end_visit = max(final.start, report.on - DAY), report.visit
        else:
            after = seen or last_visit(patient, period.start - DAY)
            periods.append(_begun(period.event, grade, change, report, after))
        save_periods(patient, periods, field="since", by=by)


def _soonest_change(period: GradePeriod, grade: int, seen: date | None, report: Report) -> Limit:
    """An improvement cannot undo what a visit found or an investigator ruled on: that takes a correction."""
    low = max(Limit(period.start, f"grade {period.grade} began"), policies.enrolment_of(period.patient))
    if period.rulings.exists():
        seen = seen or last_visit(period.patient, report.on - DAY if report.visit else report.on)
    if grade > period.grade or seen is None or seen < period.start:
        return low
    if seen >= report.until.day:
        raise Refused(
            f"{period.event.term} was grade {period.grade} at the visit of {show_date(seen)}, so it can have eased "
            "only on a later day. If that entry is wrong, correct it.",
            "since",
        )
    return Limit(seen + DAY, f"the day after the last visit, when it was grade {period.grade}")
