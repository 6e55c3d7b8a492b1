"""The protocol's safety rules, which hold at any time and for every patient, evaluable or not."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from doseline.clinical.facts import GradePeriod, Patient
from doseline.clinical.periods import emergent, episodes, last_day
from doseline.dates import DAY, show_date
from doseline.protocol.schema import SafetyRule


@dataclass(frozen=True)
class SafetyEvent:
    """A safety rule that has fired. `ref` is that of the grade period that fired it."""

    rule: str
    patient: str
    dose: int
    term: str
    grade: int
    fired_on: date
    handled: bool
    ref: int | None = None

    def __str__(self) -> str:
        return (
            f'Safety rule "{self.rule}" fired on {show_date(self.fired_on)} '
            f"for patient {self.patient} ({self.term}, grade {self.grade})"
        )


def safety_events(rules: Sequence[SafetyRule], patient: Patient, as_of: date) -> list[SafetyEvent]:
    patient = patient.known_on(as_of)
    return [
        SafetyEvent(rule.name, patient.id, patient.dose, period.term, period.grade, on, handled, period.ref)
        for rule in rules
        for period, on, handled in _firings(rule, patient, as_of)
    ]


def _firings(rule: SafetyRule, patient: Patient, as_of: date) -> Iterator[tuple[GradePeriod, date, bool]]:
    resolution = rule.unless_resolved
    lowest_grade = resolution.below if resolution else rule.grade
    for episode in episodes(period for period in emergent(patient) if period.grade >= lowest_grade):
        matching = [period for period in episode if rule.matches(period.term, period.grade, period.attribution)]
        if resolution and matching:
            first = matching[0]
            deadline = resolution.within.after(first.start)
            # An episode with no recorded end has not resolved, whenever the patient was last seen.
            if (last_day(episode) or as_of) > deadline:
                yield first, deadline + DAY, any(p.handled for p in episode if p.start >= first.start)
            continue
        worst = 0
        for position, period in enumerate(matching):
            if period.grade > worst:  # an episode fires again only by getting worse
                worst = period.grade
                yield period, period.start, any(later.handled for later in matching[position:])
