"""Visits, and toxicity that is reported between them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import partial

from apps.accounts.models import User
from apps.audit import audited
from apps.common.refusals import Refused
from apps.followup.models import Assessment
from apps.patients.access import changing
from apps.patients.models import Patient
from apps.patients.policies import check_within_participation
from apps.toxicity.models import GradePeriod
from apps.toxicity.policies import last_possible_day
from apps.toxicity.services.corrections import follow_moved_visit
from apps.toxicity.services.entry import Interval, NewEvent, add_event, change_grade
from apps.toxicity.vague_dates import Limit
from doseline.dates import DAY, show_date


@dataclass(frozen=True)
class GradeToday:
    """An ongoing event's grade at a visit, with 0 for resolved. `since` is needed only if it has changed."""

    grade: int
    since: str = ""


def ongoing_periods(patient: Patient) -> list[GradePeriod]:
    return list(GradePeriod.objects.filter(patient=patient, end=None).select_related("event"))


def record_visit(
    *,
    patient: Patient,
    on: date,
    ongoing: Mapping[int, GradeToday],
    new: Mapping[int, NewEvent],
    no_new_toxicity: bool,
    note: str = "",
    seen: int | None = None,
    by: User,
) -> Assessment:
    """`ongoing` is keyed by period. A refusal names a field as `ongoing-<key>-...` or `new-<key>-...`."""
    with changing(patient, by, seen=seen) as patient:
        check_within_participation(patient, on, "on")
        previous = _last_assessed(patient)
        if previous and on <= previous:
            raise Refused(
                f"A visit is already recorded for {show_date(previous)}. Enter a later date, or correct that visit. "
                "To add an earlier event, use 'Report an event' on the patient's page.",
                "on",
            )
        within = Interval(previous, Limit(on, "the visit"))
        steps: dict[str, Callable[[], object]] = {}
        for period in ongoing_periods(patient):
            steps[f"ongoing-{period.pk}"] = partial(_regrade, period, ongoing.get(period.pk), within, by)
        for key, event in new.items():
            steps[f"new-{key}"] = partial(add_event, patient=patient, new=event, within=within, by=by)
        visit = audited.create(Assessment(patient=patient, on=on, no_new_toxicity=no_new_toxicity, note=note), by=by)
        refusals = _refusals_of(steps)
        if no_new_toxicity == bool(new):
            both, neither = "You added a new event, so untick", "Add a new event, or tick"
            refusals.append(Refused(f"{both if new else neither} 'No new toxicity'.", "no_new_toxicity"))
        if refusals:
            raise Refused.together(refusals)
        return visit


def _regrade(period: GradePeriod, today: GradeToday | None, within: Interval, by: User) -> None:
    if today is None:
        raise Refused(f"Give the grade of {period.event.term} at this visit.", "grade")
    if today.grade != period.grade:
        change_grade(period=period, grade=today.grade, since=today.since, within=within, by=by)
    elif today.since.strip():
        raise Refused(f"You gave a date of change, but {period.event.term} is still grade {period.grade}.", "grade")


def _refusals_of(steps: Mapping[str, Callable[[], object]]) -> list[Refused]:
    """Tries every step, so that the user learns of all the faults at once."""
    refusals = []
    for prefix, step in steps.items():
        try:
            step()
        except Refused as refusal:
            refusals.append(refusal.within(prefix))
    return refusals


def report_event(*, patient: Patient, new: NewEvent, by: User) -> None:
    """An event heard of between visits. It adds no follow-up."""
    with changing(patient, by) as patient:
        add_event(patient=patient, new=new, within=_since_last_visit(patient), by=by)


def report_grade(*, period: GradePeriod, grade: int, since: str, seen: int, by: User) -> None:
    with changing(period.patient, by, seen=seen) as patient:
        change_grade(period=period, grade=grade, since=since, within=_since_last_visit(patient), by=by)


def correct_visit(*, visit: Assessment, on: date, note: str, reason: str, seen: int, by: User) -> None:
    with changing(visit.patient, by, seen=seen) as patient:
        visit = audited.reread(visit)
        check_within_participation(patient, on, "on")
        was = visit.on
        crossed = patient.assessments.filter(on__range=sorted([was, on])).exclude(pk=visit.pk).first()
        if crossed:
            raise Refused(
                f"A visit cannot move onto or past another, and there is one on {show_date(crossed.on)}.", "on"
            )
        audited.correct(visit, on=on, note=note, reason=reason, by=by)
        follow_moved_visit(patient=patient, was=was, now=on, opens=on + DAY, by=by)


def void_visit(*, visit: Assessment, reason: str, seen: int, by: User) -> None:
    """The events that were recorded at the visit stay."""
    with changing(visit.patient, by, seen=seen) as patient:
        visit = audited.reread(visit)
        audited.void(visit, reason=reason, by=by)
        previous = patient.assessments.filter(on__lt=visit.on).values_list("on", flat=True).last()
        opens = previous + DAY if previous else patient.enrolled_on
        follow_moved_visit(patient=patient, was=visit.on, now=None, opens=opens, by=by)


def _last_assessed(patient: Patient) -> date | None:
    return patient.assessments.values_list("on", flat=True).last()


def _since_last_visit(patient: Patient) -> Interval:
    return Interval(_last_assessed(patient), last_possible_day(patient))
