"""The partial and unknown dates of adverse events that could fall in a patient's DLT window."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import groupby

from apps.followup.cases import Case
from apps.followup.models import ExitRuling
from apps.toxicity.models import GradePeriod
from apps.toxicity.reading import earliest_improvement, latest_start
from apps.toxicity.vague_dates import Span
from doseline.clinical.periods import emergent
from doseline.dates import DAY

Cause = tuple[int, str]  # a period, and "start" or "end"


@dataclass(frozen=True)
class Doubt:
    """One date, with the first and last day that it can be."""

    period: GradePeriod
    field: str
    first: date
    last: date

    @property
    def cause(self) -> Cause:
        return self.period.pk, self.field


def doubts_of(case: Case) -> list[Doubt]:
    opens, closes = case.outcome.opens, case.outcome.closes
    if not (opens and closes):
        return []
    vague = (doubt for periods in _events(case) for doubt in _vague_dates(case, periods))
    return [doubt for doubt in vague if doubt.first <= closes and doubt.last >= opens]


def deciding(case: Case) -> set[Cause]:
    """The dates without whose cautious reading the patient could be free of a DLT. Empty if a DLT is certain."""
    opens, closes = case.outcome.opens, case.outcome.closes
    if not (opens and closes) or (case.exit_ruling and case.exit_ruling.outcome == ExitRuling.Outcome.DLT):
        return set()
    listed, found = _listed(case), set()
    for periods in _events(case):
        doubts = {doubt.cause: doubt for doubt in _vague_dates(case, periods)}
        for is_listed, group in groupby(periods, key=lambda period: period.pk in listed):
            spell = list(group)
            if not (is_listed and any(period in case.dlt_periods for period in spell)):
                continue
            after = periods[periods.index(spell[-1]) + 1 :]
            start, causes = doubts.get((spell[0].pk, "start")), set()
            end = doubts.get((after[0].pk, "start") if after else (spell[-1].pk, "end"))
            known_until = spell[-1].end or max(spell[-1].start, case.outcome.followed_to or date.min)
            if start and start.last > closes:
                causes.add(start.cause)
            if known_until < opens:  # it is ongoing, and counts only because it may have begun in the window
                causes.add((spell[-1].pk, "start"))
            if end and max(spell[-1].start, end.first - DAY if after else end.first) < opens:
                causes.add(end.cause)
            if not causes:
                return set()
            found |= causes
    return found


def _listed(case: Case) -> set[int | None]:
    """The periods that are a DLT if they reach into the window."""
    return {
        period.ref
        for period in emergent(case.facts())
        if period.counts
        and any(e.matches(period.term, period.grade, period.attribution) for e in case.protocol.dlt.events)
    }


def _events(case: Case) -> list[list[GradePeriod]]:
    periods = sorted(case.periods, key=lambda period: (period.event_id, period.pk))
    return [list(group) for _, group in groupby(periods, key=lambda period: period.event_id)]


def _vague_dates(case: Case, periods: list[GradePeriod]) -> Iterator[Doubt]:
    """Only an event's last period has a last day of its own. A baseline condition began before any window."""
    for before, period in zip([None, *periods], periods, strict=False):
        if (last := latest_start(period)) and period.start >= case.patient.enrolled_on:
            has_eased = before is not None and before.grade >= period.grade
            yield Doubt(
                period, "start", earliest_improvement(case.patient, period) if has_eased else period.start, last
            )
    final = periods[-1]
    if final.end and final.end_by and final.end_typed:
        found_ongoing = [visit.on for visit in case.visits if final.start_by <= visit.on < final.end_by]
        first = max(final.start, Span.stored(final.end, final.end_typed).first, *found_ongoing)
        yield Doubt(final, "end", min(first, final.end), final.end)
