"""The worklist as one user sees it, in one trial or across several."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from itertools import groupby

from apps.decisions.live import Live
from apps.decisions.standing import Standing
from apps.patients.work import Item, Rank
from apps.trials.access import Access
from apps.trials.roles import Can
from apps.worklist.alerts import alerts_of
from apps.worklist.items import urgency

HEADINGS = {
    Rank.SAFETY: "Safety",
    Rank.HOLDS_UP: "Holding up a dose decision",
    Rank.OVERDUE: "Overdue",
    Rank.DUE: "Due",
    Rank.UPCOMING: "Coming up",
}
_WHOSE = {Can.ADJUDICATE: "an investigator", Can.ATTEST: "an investigator", Can.QUERY: "the data manager"}


@dataclass(frozen=True)
class Row:
    order: tuple[Rank, date, float]
    trial: str
    title: str
    detail: str
    button: str
    address: str  # empty if it is someone else's to do
    timing: str = "Now"
    is_overdue: bool = False
    patient: str = ""
    patient_address: str = ""
    whose: str = ""

    @property
    def rank(self) -> Rank:
        return self.order[0]


def patient_rows(access: Access, live: Live, items: list[Item]) -> Iterator[Row]:
    for item in (*_alerts(live), *items):
        patient = item.patient
        if not access.can(Can.READ_PATIENTS, patient.site):
            continue
        may = access.can(item.right, patient.site)
        yield Row(
            order=urgency(item),
            trial=access.trial.code,
            title=item.title,
            detail=item.detail,
            button=item.button,
            address=access.url(item.route, patient=patient.pk, **item.arguments) if may else "",
            timing=item.timing,
            is_overdue=item.is_overdue,
            patient=patient.number,
            patient_address=access.url("patient", patient=patient.pk),
            whose=_WHOSE.get(item.right, "site staff"),
        )


def _alerts(live: Live) -> Iterator[Item]:
    for alert in alerts_of(live.cases, live.recommendation):
        title, detail = f"Review treatment at {alert.case.dose_label}", " ".join(alert.causes)
        yield Item(alert.case.patient, Rank.SAFETY, title, detail, None, Can.ADJUDICATE, "Review", "patient")


def decision_rows(access: Access, standing: Standing) -> Iterator[Row]:
    """The signatures that a trial waits for from this user. They name no dose: the decision screen does."""

    def row(rank: Rank, title: str, detail: str, address: str) -> Row:
        return Row((rank, date.min, 0), access.trial.code, title, detail, "Review", address)

    if standing.needs_board and access.can(Can.RECORD_BOARD):
        yield row(Rank.SAFETY, "Review a safety event", "A safety rule waits for the DSMB.", access.url("dashboard"))
    if standing.needs_signature and access.can(Can.SIGN_DECISION):
        yield row(Rank.HOLDS_UP, "Sign a decision", "A recommendation waits for you.", access.url("decision"))
    if standing.for_cosigning and access.can(Can.COSIGN):
        yield row(Rank.HOLDS_UP, "Co-sign a decision", "The statistician has signed it.", access.url("decision"))


def sections(rows: Iterable[Row]) -> list[tuple[str, list[Row]]]:
    ordered = sorted(rows, key=lambda row: row.order)
    return [(HEADINGS[rank], list(group)) for rank, group in groupby(ordered, key=lambda row: row.rank)]
