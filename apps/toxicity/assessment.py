"""What an event's details must agree with: its one attribution, its periods, and the patient's death."""

from collections.abc import Iterable

from apps.patients.models import Patient
from apps.patients.policies import died_on
from apps.toxicity.models import Attribution, EventDetails, GradePeriod
from doseline.terms import FATAL

Outcome = EventDetails.Outcome

# An unknown relation could be any, so only a definite one outranks it.
_LEAST_TO_MOST: list[str] = [
    Attribution.UNRELATED,
    Attribution.UNLIKELY,
    Attribution.POSSIBLE,
    Attribution.PROBABLE,
    Attribution.UNKNOWN,
    Attribution.DEFINITE,
]


def most_related(attributions: Iterable[str]) -> str:
    return max(attributions, key=_LEAST_TO_MOST.index)


def possible_outcomes(patient: Patient, last: GradePeriod) -> list[Outcome]:
    """`last` is the event's last period."""
    if last.grade == FATAL:
        return [Outcome.FATAL]
    death = died_on(patient)
    if last.end is None:
        return [Outcome.NOT_RECOVERED] if death else [Outcome.RECOVERING, Outcome.NOT_RECOVERED, Outcome.UNKNOWN]
    return [Outcome.RECOVERED, Outcome.SEQUELAE, *([Outcome.NOT_RECOVERED] if last.end == death else [])]


def treatments_to_judge(details: EventDetails | None, declared: Iterable[str]) -> list[str]:
    """The protocol's treatments, and any that an earlier version had. One alone needs no attribution of its own."""
    judged = details.attributions if details else {}
    names = list(dict.fromkeys([*declared, *judged]))
    return names if judged or len(names) > 1 else []
