"""The cells of a decision table: what to do with so many patients, DLTs and pending outcomes at one dose."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from doseline.designs.recommendation import Action


class State(NamedTuple):
    patients: int
    dlts: int
    pending: int = 0

    def __str__(self) -> str:
        return f"{self.dlts}/{self.patients} with {self.pending or 'none'} pending"


class TableAction(StrEnum):
    ESCALATE = "escalate"
    STAY = "stay"
    DE_ESCALATE = "de-escalate"
    ELIMINATE = "eliminate"
    SUSPEND = "suspend"
    ESCALATE_OR_STAY = "escalate-or-stay"
    STAY_OR_DE_ESCALATE = "stay-or-de-escalate"


@dataclass(frozen=True)
class Cell:
    """With a `cutoff`, STFT decides: escalate at or above it, or de-escalate at or below it."""

    action: TableAction
    cutoff: float | None = None

    @property
    def cutoff_text(self) -> str:
        """Two decimals, unless a protocol printed three or four."""
        if self.cutoff is None:
            return ""
        return (
            str(self.cutoff) if round(self.cutoff, 2) != self.cutoff == round(self.cutoff, 4) else f"{self.cutoff:.2f}"
        )

    def decide(self, stft: float) -> Action:
        if self.cutoff is None:
            return Action.DE_ESCALATE if self.action is TableAction.ELIMINATE else Action(self.action)
        if self.action is TableAction.ESCALATE_OR_STAY:
            return Action.ESCALATE if stft >= self.cutoff else Action.STAY
        return Action.DE_ESCALATE if stft <= self.cutoff else Action.STAY

    def __str__(self) -> str:
        match self.action:
            case TableAction.ESCALATE_OR_STAY:
                return f"escalate if STFT is at least {self.cutoff_text}, otherwise stay"
            case TableAction.STAY_OR_DE_ESCALATE:
                return f"de-escalate if STFT is at most {self.cutoff_text}, otherwise stay"
        return str(self.action)


def states_of(patients: int) -> list[State]:
    return [State(patients, s, c) for s in range(patients + 1) for c in range(patients - s + 1)]
