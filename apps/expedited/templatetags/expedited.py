"""What the patient's own page shows of assessments and reports."""

from typing import Any

from django import template

from apps.expedited.dossiers import Dossier, dossiers_of, open_reports
from apps.followup.cases import Case

register = template.Library()


@register.inclusion_tag("expedited/clocks.html", takes_context=True)
def running_clocks(context: template.Context, case: Case) -> dict[str, Any]:
    reports = open_reports(dossiers_of(case.patient.trial, [case]))
    return {"reports": reports, "patient": case.patient, "request": context["request"]}


@register.simple_tag
def dossiers_by_event(case: Case) -> dict[int, Dossier]:
    return {dossier.event.pk: dossier for dossier in dossiers_of(case.patient.trial, [case])}


@register.filter
def of_event(dossiers: dict[int, Dossier], event: int) -> Dossier:
    return dossiers[event]
