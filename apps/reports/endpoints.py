"""The protocol's end points at each tried dose, and which dose stands as the MTD."""

from dataclasses import dataclass

from apps.decisions.models import Decision
from apps.reports.doses import Dose
from apps.reports.report import Report
from doseline.clinical.endpoints import Endpoint, Tally, Verdict, tally
from doseline.protocol.schema import CompletionEndpoint

_TONES = {Verdict.MET: "done", Verdict.NOT_MET: "stop", Verdict.UNKNOWN: "wait"}


@dataclass(frozen=True)
class Result:
    tally: Tally
    lost: list[str]  # the unknown patients who have left the trial

    @property
    def tone(self) -> str:
        return _TONES[self.tally.verdict]

    @property
    def limit(self) -> str:
        endpoint = self.tally.endpoint
        if isinstance(endpoint, CompletionEndpoint):
            return f"at least {endpoint.at_least * 100:g}%"
        return f"at most {endpoint.at_most * 100:g}%" if endpoint.at_most else "no patient"

    @property
    def of_concern(self) -> tuple[str, ...]:
        """The patients who count against the end point."""
        return self.tally.no if isinstance(self.tally.endpoint, CompletionEndpoint) else self.tally.yes


@dataclass(frozen=True)
class AtDose:
    dose: Dose
    results: list[Result]


@dataclass(frozen=True)
class Endpoints:
    signed: Decision | None  # the final result; without one, `mtd` is provisional
    mtd: AtDose | None
    others: list[AtDose]


def endpoints_of(report: Report, last: Decision | None) -> Endpoints:
    """`last` is the trial's latest decision."""
    signed = last if last and last.kind == Decision.Kind.RESULT and last.is_effective else None
    mtd = signed.dose if signed else report.design.select_mtd([dose.counts for dose in report.doses])
    found = {
        dose.number: AtDose(dose, [_result(endpoint, dose, report) for endpoint in report.protocol.endpoints])
        for dose in report.doses
        if dose.lanes or dose.number == mtd
    }
    return Endpoints(signed, found.pop(mtd) if mtd else None, list(found.values()))


def _result(endpoint: Endpoint, dose: Dose, report: Report) -> Result:
    patients = [lane.facts for lane in dose.lanes]
    found = tally(endpoint, patients, report.as_of, {lane.facts.id: lane.completed for lane in dose.lanes})
    return Result(found, [patient.id for patient in patients if patient.left and patient.id in found.unknown])
