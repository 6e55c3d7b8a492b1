"""Correcting and voiding adverse events. The periods of one event stay joined end to start."""

from apps.accounts.models import User
from apps.audit import audited
from apps.common.refusals import Faults, Refused, require_reason
from apps.patients.access import changing
from apps.patients.models import Patient
from apps.toxicity import policies
from apps.toxicity.assessment import most_related
from apps.toxicity.models import AdverseEvent, EventDetails, GradePeriod
from apps.toxicity.selectors import periods_of
from apps.toxicity.services.saving import lapse_ruling, save_periods
from apps.toxicity.vague_dates import NO_LIMIT, Limit, as_typed, read_span
from doseline.terms import FATAL


def correct_event(
    *, event: AdverseEvent, term: str, unlisted: bool, attribution: str, reason: str, seen: int, by: User
) -> None:
    with changing(event.patient, by, seen=seen):
        event = audited.reread(event)
        found = policies.corrected_term(event, term, unlisted=unlisted)
        policies.check_grades_exist(found, (period.grade for period in event.periods.all()), "term")
        policies.check_attribution(attribution)
        details = event.details.first()
        if details and details.attributions and attribution != most_related(details.attributions.values()):
            raise Refused("The relation is recorded for each treatment. Change it under 'Details'.", "attribution")
        is_renamed = found.name != event.term
        audited.correct(event, term=found.name, attribution=attribution, reason=reason, by=by)
        if details and is_renamed:
            _withdraw_reassurance(details, by)
        for period in event.periods.all():
            if is_renamed:
                policies.check_not_recorded_twice(period)
            lapse_ruling(period, by)


def _withdraw_reassurance(details: EventDetails, by: User) -> None:
    """The answers that hold a report back were given of another term. Those that ask for one stand."""
    expected, serious = False if details.expected is False else None, details.serious or None
    reason = "The term was corrected, so this must be assessed again."
    audited.update(details, expected=expected, serious=serious, reason=reason, by=by)


def correct_period(
    *, period: GradePeriod, grade: int, began: str, ended: str, reason: str, seen: int, by: User
) -> None:
    """Only an event's last period has a last day of its own. Each other one lasts until the next begins."""
    with changing(period.patient, by, seen=seen) as patient:
        periods, position = _among_its_periods(period)
        period, faults, revision = periods[position], Faults(), audited.revision_of(patient.trial_id)
        with faults.gathered():
            period.grade = policies.checked_grade(policies.recorded_term(period.event), grade)
        with faults.gathered():
            if began.strip() != as_typed(period.start, period.start_typed):
                _retype_start(patient, period, periods[position - 1] if position else None, began)
        with faults.gathered():
            if ended.strip() != as_typed(period.end, period.end_typed):
                _retype_end(patient, period, periods[position + 1 :], ended)
        with faults.gathered():
            require_reason(reason)
        faults.refuse_if_any()
        save_periods(patient, periods, reason=reason, field="began", by=by)
        if audited.revision_of(patient.trial_id) == revision:
            raise Refused("Nothing was changed.")
        policies.check_one_is_ongoing(period, "ended")


def _retype_start(patient: Patient, period: GradePeriod, before: GradePeriod | None, began: str) -> None:
    low, high = policies.enrolment_of(patient), policies.last_possible_day(patient)
    if period.start < patient.enrolled_on:
        low, high = NO_LIMIT, policies.eve_of_enrolment(patient)
    elif before:
        low = max(low, Limit(before.start, f"grade {before.grade} began"))
    span = read_span(began, "began", low, high)
    period.start, period.start_typed = span.last, span.typed
    if span.first > period.start_by:  # so the report that first gave this date no longer limits it
        period.start_by, period.start_visit = patient.site.today(), None


def _retype_end(patient: Patient, period: GradePeriod, later: list[GradePeriod], ended: str) -> None:
    if not ended.strip():
        period.end, period.end_typed, period.end_by, period.end_visit = None, "", None, None
        return
    if later:
        raise Refused(f"This lasts until grade {later[0].grade} begins. Correct the first day of that grade.", "ended")
    is_baseline = period.start < patient.enrolled_on
    low = policies.eve_of_enrolment(patient) if is_baseline else policies.enrolment_of(patient)
    if not period.start_typed:
        low = max(low, Limit(period.start, "its first day"))
    span = read_span(ended, "ended", low, policies.last_possible_day(patient))
    period.end, period.end_typed = span.last, span.typed
    if period.end_by is None or span.first > period.end_by:
        period.end_by, period.end_visit = patient.site.today(), None


def void_period(*, period: GradePeriod, reason: str, seen: int, by: User) -> None:
    """The grade before it, if there is one, takes over its days."""
    with changing(period.patient, by, seen=seen) as patient:
        periods, position = _among_its_periods(period)
        period = periods.pop(position)
        void_with_its_ruling(period, reason, by)
        if not periods:
            return
        if position == len(periods):
            for name in ("end", "end_typed", "end_by", "end_visit"):
                setattr(periods[-1], name, getattr(period, name))
        save_periods(patient, periods, reason=reason, by=by)
        policies.check_one_is_ongoing(periods[-1], None)


def void_with_its_ruling(period: GradePeriod, reason: str, by: User) -> None:
    """And with its event and the event's details, if that has no other period."""
    audited.void(period, reason=reason, by=by)
    lapse_ruling(period, by)
    if not period.event.periods.exists():
        for details in period.event.details.all():
            audited.void(details, reason=reason, by=by)
        audited.void(period.event, reason=reason, by=by)


def _among_its_periods(period: GradePeriod) -> tuple[list[GradePeriod], int]:
    if audited.reread(period).grade == FATAL:
        raise Refused("This event is part of the record of death. Correct or void the death instead.")
    periods = periods_of(period.event_id)
    return periods, periods.index(period)
