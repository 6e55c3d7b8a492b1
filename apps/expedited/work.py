from collections.abc import Iterator

from apps.common.templatetags.ui import instant
from apps.expedited.dossiers import dossiers_of, open_reports
from apps.followup.cases import Case
from apps.patients.work import Item, Lapse, Rank
from apps.trials.models import Trial
from apps.trials.roles import Can
from doseline.wording import listed


def items(trial: Trial, cases: list[Case]) -> Iterator[Item]:
    dossiers = dossiers_of(trial, cases)
    for report in open_reports(dossiers):
        dossier = report.dossier
        yield Item(
            patient=dossier.patient,
            rank=Rank.SAFETY,
            title=report.title,
            detail=f"{dossier.title}. Due by {report.due_by}.",
            due=report.last_day,
            right=Can.ENTER_DATA,
            button="Open report",
            route="patient-expedited",
            deadline=report.deadline,
            key=f"report-{report.key}-{report.returns}",
        )
    for dossier in dossiers:
        if dossier.unassessed:
            yield Item(
                patient=dossier.patient,
                rank=Rank.DUE,
                title=f"Assess {dossier.title}",
                detail=f"Record its {listed(dossier.unassessed)}. It may need an expedited report.",
                due=None,
                right=Can.ENTER_DATA,
                button="Assess",
                route="event-details",
                arguments={"event": dossier.event.pk},
            )


def lapses(trial: Trial, cases: list[Case]) -> Iterator[Lapse]:
    for dossier in dossiers_of(trial, cases):
        zone = dossier.zone
        for report in (report for report in dossier.reports if report.is_late):
            fate = f"was sent on {instant(report.due.sent.at, zone.key)}" if report.due.sent else "has not been sent"
            yield Lapse(
                key=f"report-{report.key}",
                patient=dossier.patient,
                on=report.last_day,
                category="Safety reporting",
                text=f"{report.title} on {dossier.title}, was due by {report.due_by} and {fate}.",
                major=True,
            )
