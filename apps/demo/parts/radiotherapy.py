"""Each patient's plans and fractions, with one signed breach and two medical breaks."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import partial

from apps.demo.patients import STORIES, TREATMENT_DAYS, Story
from apps.demo.stage import Stage, Step
from apps.radiotherapy.models import TreatmentBreak
from apps.radiotherapy.services.breaks import record_break
from apps.radiotherapy.services.fractions import record_fractions
from apps.radiotherapy.services.plans import PlanEntry, accept_plan, record_plan
from doseline.clinical.radiotherapy_breaks import days_between
from doseline.clinical.radiotherapy_plans import Measure, measures_of
from doseline.protocol.radiotherapy import Radiotherapy

_FRACTIONS = 33
_ADAPTED = ("005", "008")  # the others have the boost from the start
_ADAPTED_ON = -25  # the day of a weekly visit
_BREACH = ("005", Measure("Mandible", "Dmax", "Gy"), "74.6")
_BREAKS = {  # from which day, and for how many treatment days
    "004": (-14, 6, TreatmentBreak.Cause.TOXICITY, "Grade 4 oral mucositis."),
    "006": (-9, 4, TreatmentBreak.Cause.ILLNESS, "Admitted with a chest infection."),
}


def steps(stage: Stage) -> Iterator[Step]:
    for story in STORIES:
        yield stage.day(story, -TREATMENT_DAYS - 2), partial(_plan, stage, story, is_adapted=False)
        if story.number in _ADAPTED:
            yield stage.day(story, _ADAPTED_ON), partial(_plan, stage, story, is_adapted=True)
        yield stage.day(story, 0), partial(_deliver, stage, story)


def _schedule(stage: Stage, story: Story) -> tuple[list[date], list[date], list[date]]:
    """The days of fractions, of the medical break, and of a machine fault, whichever weekday treatment starts on."""
    days = list(days_between(stage.day(story, -TREATMENT_DAYS), stage.day(story, 0)))
    since, length, *_ = _BREAKS.get(story.number, (0, 0))
    weekdays = [day for day in days[1:-1] if day.weekday() < 5]
    paused = [day for day in weekdays if day >= stage.day(story, since)][:length]
    treated = [days[0], days[-1], *(day for day in weekdays if day not in paused)]
    spare = len(treated) - (_FRACTIONS - 2 if story.stopped_because else _FRACTIONS)
    serviced = weekdays[6 : 6 + max(spare, 0)]
    weekends = [day for day in days[1:-1] if day.weekday() >= 5 and not (paused and paused[0] < day < paused[-1])]
    made_up = sorted(weekends, key=date.weekday)[: max(-spare, 0)]
    return sorted({*treated, *made_up} - {*serviced}), paused, serviced


def _plan(stage: Stage, story: Story, *, is_adapted: bool) -> None:
    patient, rules = stage.patient(story), stage.files.checked().radiotherapy or Radiotherapy()
    today, figures, has_boost = patient.site.today(), {}, is_adapted or story.number not in _ADAPTED
    for position, (measure, (constraint, *_)) in enumerate(measures_of(rules.constraints).items()):
        margin = Decimal(3 + (int(story.number) * 7 + position * 5 + is_adapted) % 17) / 10
        if measure.metric != constraint.metric.name:
            value = Decimal(80)
        elif constraint.at_least:
            value = (76 if constraint.is_relative else constraint.at_least.number) + margin
        else:
            limit = constraint.bound.amount.number
            value = limit - margin * (1 if limit > 70 else 9)
        if not (constraint.unless if has_boost else constraint.when):
            figures[measure.key] = str(value)
    if is_breached := is_adapted and story.number == _BREACH[0]:
        figures[_BREACH[1].key] = _BREACH[2]
    before = sum(day <= today for day in _schedule(stage, story)[0]) if is_adapted else 0
    entry = PlanEntry(
        name="Adapted" if is_adapted else "Initial",
        on=today,
        planned_fractions=_FRACTIONS - before,
        dose="2.7" if is_adapted else "2.43" if has_boost else "2.12",
        figures=figures,
        circumstances=dict.fromkeys(rules.circumstances, has_boost),
        takes_over=is_adapted,
    )
    plan = record_plan(patient=patient, entry=entry, by=stage.nurse)
    if is_breached:
        reason = "The tumour lies against the mandible, and a lower dose there would leave it uncovered."
        accept_plan(plan=plan, reason=reason, seen=stage.revision, signer=stage.signers["investigator"])


def _deliver(stage: Stage, story: Story) -> None:
    patient, (treated, paused, serviced) = stage.patient(story), _schedule(stage, story)
    pause = partial(record_break, patient=patient, by=stage.nurse)
    if paused:
        cause, details = _BREAKS[story.number][2:]
        pause(first_day=paused[0], last_day=paused[-1], cause=cause, details=details)
    if serviced:
        pause(
            first_day=serviced[0], last_day=serviced[-1], cause=TreatmentBreak.Cause.MACHINE, details="Machine fault."
        )
    for plan in patient.plans.reverse():
        days = [day for day in treated if day > plan.on]
        record_fractions(plan=plan, days=days, dose=plan.dose, by=stage.nurse)
        treated = treated[: -len(days)]
