"""The figures behind a recommendation, as the decision screen, the signing page and the memo all show them."""

from dataclasses import dataclass
from functools import cached_property

from apps.decisions.choices import safety_flags
from doseline.clinical.dlt import Outcome, Status
from doseline.clinical.safety import SafetyEvent
from doseline.designs import ladder_of
from doseline.designs.cells import State
from doseline.designs.recommendation import DoseCounts, Estimate, Recommendation
from doseline.designs.table import TableRow, rows_for
from doseline.protocol.schema import Protocol


@dataclass(frozen=True)
class DoseRow:
    label: str
    counts: DoseCounts
    is_current: bool
    is_eliminated: bool
    estimate: Estimate | None


class Figures:
    def __init__(self, protocol: Protocol, advice: Recommendation) -> None:
        self.design, self.advice = ladder_of(protocol), advice
        self.panel = f"designs/{protocol.design.kind}/panel.html"

    @cached_property
    def doses(self) -> list[DoseRow]:
        advice = self.advice
        estimates = self.design.estimates(advice.doses) if advice.final else [None] * len(advice.doses)
        return [
            DoseRow(self.design.label(at.dose), at, at.dose == advice.current_dose, at.dose in advice.eliminated, found)
            for at, found in zip(advice.doses, estimates, strict=True)
        ]

    @property
    def current(self) -> DoseRow | None:
        return next((row for row in self.doses if row.is_current), None)

    @property
    def patients(self) -> list[tuple[Outcome, str]]:
        return [(outcome, self.design.label(outcome.dose)) for outcome in self.advice.patients]

    @property
    def pending(self) -> list[tuple[Outcome, str]]:
        return [row for row in self.patients if row[0].status is Status.PENDING]

    @cached_property
    def table(self) -> list[tuple[TableRow, bool]]:
        """The decision table for the number of patients at the current dose, and whether each row is theirs."""
        if not (self.current and self.current.counts.treated):
            return []
        at = self.current.counts
        state = State(at.treated, at.dlts, at.pending)
        return [(row, row.covers(state)) for row in rows_for(self.design, at.treated)]

    @property
    def flags(self) -> list[SafetyEvent]:
        return safety_flags(self.advice, self.advice.mtd)
