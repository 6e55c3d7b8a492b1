from functools import partial

from django.http import HttpRequest, HttpResponse

from apps.casebook.forms import events as forms
from apps.casebook.views.common import patient_form, terms_of, void_form
from apps.common.forms import set_choices
from apps.common.pages import Answers, pick, posted
from apps.followup.services import visits
from apps.patients.access import patient_view
from apps.patients.models import Patient
from apps.patients.pages import record_of
from apps.toxicity.models import AdverseEvent, GradePeriod
from apps.toxicity.selectors import is_last
from apps.toxicity.services import corrections, entry
from apps.toxicity.vague_dates import as_typed
from apps.trials.access import Access
from apps.trials.roles import Can


@patient_view(Can.ENTER_DATA)
def report(request: HttpRequest, access: Access, patient: Patient) -> HttpResponse:
    form = forms.EventForm(posted(request))
    return patient_form(
        request,
        access,
        patient,
        form,
        lambda _: visits.report_event(patient=patient, new=form.event(), by=access.user),
        title="Report an event",
        lead="For an adverse event that you hear of between visits. It does not count as an assessment.",
        done="The event is saved.",
    )


@patient_view(Can.ENTER_DATA)
def baseline(request: HttpRequest, access: Access, patient: Patient) -> HttpResponse:
    form = forms.EventForm(posted(request), leave_out=("ended", "attribution"))
    return patient_form(
        request,
        access,
        patient,
        form,
        lambda _: entry.add_baseline_condition(patient=patient, new=form.event(), by=access.user),
        title="Add a baseline condition",
        lead="For a condition that the patient already had at enrolment. Only a worse grade of it can be a DLT.",
        done="The baseline condition is saved.",
    )


@patient_view(Can.ENTER_DATA)
def change_grade(request: HttpRequest, access: Access, patient: Patient, period: int) -> HttpResponse:
    found = record_of(patient, GradePeriod, period)
    form = forms.GradeChangeForm(posted(request))
    grades = forms.grades_after(found, terms_of(access))
    set_choices(form, "grade", [choice for choice in grades if choice[0] != found.grade])
    return patient_form(
        request,
        access,
        patient,
        form,
        lambda given: visits.report_grade(period=found, by=access.user, **pick(given, "grade", "since", "seen")),
        title=f"{found.event.term} has changed",
        lead=f"It is recorded as grade {found.grade}. Use this for a change that you hear of between visits.",
        done="The change is saved.",
    )


@patient_view(Can.ENTER_DATA)
def correct_event(request: HttpRequest, access: Access, patient: Patient, event: int) -> HttpResponse:
    found = record_of(patient, AdverseEvent, event)

    def save(given: Answers) -> None:
        answers = pick(given, "term", "unlisted", "attribution", "reason", "seen")
        corrections.correct_event(event=found, by=access.user, **answers)

    form = forms.CorrectEventForm(posted(request), initial={"term": found.term, "attribution": found.attribution})
    if (details := found.details.first()) and details.attributions:
        relation = form.fields["attribution"]
        relation.disabled, relation.help_text = True, "It is recorded for each treatment. Change it under 'Details'."
    title = f"Correct: {found.term}"
    return patient_form(request, access, patient, form, save, title=title, done="The event is corrected.")


@patient_view(Can.ENTER_DATA)
def correct_period(request: HttpRequest, access: Access, patient: Patient, period: int) -> HttpResponse:
    found = record_of(patient, GradePeriod, period)
    initial = {
        "grade": found.grade,
        "began": as_typed(found.start, found.start_typed),
        "ended": as_typed(found.end, found.end_typed),
    }
    form = forms.CorrectPeriodForm(posted(request), initial=initial)
    set_choices(form, "grade", forms.grades_of(found, terms_of(access)))
    lead = "For a mistake in the entry. If the event itself has changed, record a visit or update it instead."
    if not is_last(found):
        del form.fields["ended"]
        lead += " This grade lasts until the next one begins, so to move its last day, correct the next one."

    def save(given: Answers) -> None:
        answers = pick(given, "grade", "began", "reason", "seen")
        corrections.correct_period(period=found, ended=given.get("ended", ""), by=access.user, **answers)

    return patient_form(
        request,
        access,
        patient,
        form,
        save,
        title=f"Correct: {found.describe()}",
        lead=lead,
        done="The event is corrected.",
        void=access.url("void-period", patient=patient.pk, period=period),
    )


@patient_view(Can.ENTER_DATA)
def void_period(request: HttpRequest, access: Access, patient: Patient, period: int) -> HttpResponse:
    found = record_of(patient, GradePeriod, period)
    lead = "If the event had another grade before this one, that grade takes over these days."
    return void_form(request, access, patient, found.describe(), partial(corrections.void_period, period=found), lead)
