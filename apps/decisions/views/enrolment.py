import re

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from apps.cohorts.selectors import free_places
from apps.common.pages import Answers, form_page, posted
from apps.common.refusals import Refused
from apps.decisions.forms import EnrolmentForm
from apps.decisions.live import read_live
from apps.decisions.services import enrolment
from apps.patients.access import patient_view
from apps.patients.models import Patient
from apps.trials.access import Access, trial_view
from apps.trials.models import Trial
from apps.trials.roles import Can


def _next_number(trial: Trial) -> str:
    """A suggestion: the last number, counted on."""
    last = Patient.with_voided.filter(trial=trial).values_list("number", flat=True).last() or "000"
    found = re.fullmatch(r"(.*?)(\d+)", last)
    return f"{found[1]}{int(found[2]) + 1:0{len(found[2])}}" if found else ""


@trial_view(Can.ENROL)
def enrol(request: HttpRequest, access: Access) -> HttpResponse:
    live = read_live(access.trial)
    try:
        places = enrolment.available_places(live)
    except Refused as refusal:
        raise Refused(f"Nobody {'was' if request.method == 'POST' else 'can be'} enrolled. {refusal}") from None

    def save(given: Answers) -> str:
        answers = {name: given[name] for name in ("site", "number", "initials", "on", "late_because")}
        assignment = enrolment.enrol(places_seen=given["places"], by=access.user, **answers)
        return access.url("enrolled", patient=assignment.patient_id)

    dose = live.design.label(places.dose)
    return form_page(
        request,
        EnrolmentForm(posted(request), access.sites(Can.ENROL), places=places.pk, number=_next_number(access.trial)),
        save,
        title="Enrol a patient",
        button=f"Enrol at {dose}",
        template="decisions/enrol.html",
        decision=places.decision,
        free=free_places(places, live.design, live.recommendation),
        back=access.url("worklist"),
    )


@patient_view(Can.READ_PATIENTS)
def enrolled(request: HttpRequest, access: Access, patient: Patient) -> HttpResponse:
    places = patient.assignments.get().places
    return render(request, "decisions/enrolled.html", {"patient": patient, "decision": places.decision})
