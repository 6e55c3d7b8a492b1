"""The dashboard's figures, from the trial as it stands and not from what the worker last stored."""

from dataclasses import dataclass
from functools import cached_property

from apps.decisions.live import Live
from apps.reports.accrual import Accrual
from apps.reports.doses import Dose, doses_of
from apps.reports.grades import GradeTable, grade_tables
from apps.reports.lanes import Lane, lane_of
from doseline.clinical.dlt import Status
from doseline.clinical.safety import SafetyEvent


@dataclass(frozen=True)
class Totals:
    enrolled: int
    dlts: int
    pending: int
    unevaluable: int
    withdrawals: int
    deaths: int


class Report:
    def __init__(self, live: Live) -> None:
        self.live, self.as_of, self.protocol, self.design = live, live.as_of, live.version.protocol, live.design

    @cached_property
    def lanes(self) -> list[Lane]:
        """In order of enrolment."""
        return [lane_of(case, self.live.recommendation.safety) for case in self.live.cases]

    @cached_property
    def doses(self) -> list[Dose]:
        return doses_of(self.design, self.live.recommendation.doses, self.lanes)

    @property
    def tried(self) -> list[Dose]:
        return [dose for dose in self.doses if dose.lanes]

    @property
    def safety(self) -> list[tuple[SafetyEvent, str]]:
        """Each rule that has fired, with its dose's label: the unanswered first, and then the newest."""
        events = sorted(self.live.recommendation.safety, key=lambda event: (event.handled, self.as_of - event.fired_on))
        return [(event, self.design.label(event.dose)) for event in events]

    @cached_property
    def totals(self) -> Totals:
        statuses = [lane.outcome.status for lane in self.lanes]
        return Totals(
            enrolled=len(statuses),
            dlts=statuses.count(Status.DLT),
            pending=statuses.count(Status.PENDING),
            unevaluable=statuses.count(Status.UNEVALUABLE),
            withdrawals=sum(lane.withdrew is not None for lane in self.lanes),
            deaths=sum(lane.died is not None for lane in self.lanes),
        )

    @cached_property
    def grades(self) -> list[GradeTable]:
        return grade_tables(self.tried)

    @cached_property
    def accrual(self) -> Accrual:
        days = sorted(lane.facts.enrolled for lane in self.lanes)
        return Accrual(days, self.as_of, self.protocol.simulation.accrual_per_month, self.design.max_patients)
