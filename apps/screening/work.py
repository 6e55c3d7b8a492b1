from collections.abc import Iterator

from apps.followup.cases import Case
from apps.patients.work import Item, Lapse
from apps.trials.models import Trial


def items(trial: Trial, cases: list[Case]) -> Iterator[Item]:
    yield from ()


def lapses(trial: Trial, cases: list[Case]) -> Iterator[Lapse]:
    yield from ()
