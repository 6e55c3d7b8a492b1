from functools import partial

from django.http import HttpRequest, HttpResponse

from apps.casebook.forms.visit import CorrectVisitForm, VisitForm
from apps.casebook.views.common import patient_form, terms_of, void_form
from apps.common.pages import Answers, pick, posted
from apps.followup.cases import case_of
from apps.followup.models import Assessment
from apps.followup.services import visits
from apps.patients.access import patient_view
from apps.patients.models import Patient
from apps.patients.pages import record_of
from apps.trials.access import Access
from apps.trials.roles import Can


@patient_view(Can.ENTER_DATA)
def visit(request: HttpRequest, access: Access, patient: Patient) -> HttpResponse:
    case = case_of(patient)
    terms = terms_of(access)
    form = VisitForm(posted(request), visits.ongoing_periods(patient), terms, on=patient.site.today())

    def save(given: Answers) -> None:
        answers = pick(given, "on", "no_new_toxicity", "note", "seen")
        visits.record_visit(
            patient=patient, ongoing=form.grades_today(), new=form.new_events(), by=access.user, **answers
        )

    return patient_form(
        request,
        access,
        patient,
        form,
        save,
        title="Record a visit",
        button="Save visit",
        done="The visit is saved.",
        template="casebook/visit.html",
        case=case,
        terms=terms,
    )


@patient_view(Can.ENTER_DATA)
def correct_visit(request: HttpRequest, access: Access, patient: Patient, visit: int) -> HttpResponse:
    found = record_of(patient, Assessment, visit)
    return patient_form(
        request,
        access,
        patient,
        CorrectVisitForm(posted(request), initial={"on": found.on, "note": found.note}),
        lambda given: visits.correct_visit(visit=found, by=access.user, **pick(given, "on", "note", "reason", "seen")),
        title=f"Correct: {found.describe()}",
        lead="To correct an event that was recorded at this visit, use its own row on the patient's page.",
        done="The visit is corrected.",
        void=access.url("void-visit", patient=patient.pk, visit=visit),
    )


@patient_view(Can.ENTER_DATA)
def void_visit(request: HttpRequest, access: Access, patient: Patient, visit: int) -> HttpResponse:
    found = record_of(patient, Assessment, visit)
    lead = "The events that were recorded at this visit stay, unless you void them too."
    return void_form(request, access, patient, found.describe(), partial(visits.void_visit, visit=found), lead)
