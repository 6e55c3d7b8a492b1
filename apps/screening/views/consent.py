from functools import partial

from django.http import Http404, HttpRequest, HttpResponse

from apps.common.pages import Answers, pick, posted
from apps.patients.access import candidate_view
from apps.patients.models import Patient
from apps.patients.pages import record_of
from apps.screening.candidacy import candidacy_of
from apps.screening.forms import ConsentForm, CorrectConsentForm
from apps.screening.models import Consent
from apps.screening.services import consent as consents
from apps.screening.views.tab import TAB
from apps.trials.access import Access
from apps.trials.roles import Can


@candidate_view(Can.ENTER_DATA)
def record(request: HttpRequest, access: Access, patient: Patient, consent_id: str) -> HttpResponse:
    asked = next((each.asked for each in candidacy_of(patient).today.consents if each.asked.id == consent_id), None)
    if asked is None:
        raise Http404

    def save(given: Answers) -> None:
        answers = pick(given, "on", "answer", "version", "seen")
        consents.record_consent(patient=patient, consent_id=consent_id, by=access.user, **answers)

    initial = {"on": patient.site.today(), "version": asked.version}
    form = ConsentForm(posted(request), asked.optional, initial)
    return TAB.form(
        request, access, patient, form, save, title=asked.title, done="It is saved.", template="screening/consent.html"
    )


@candidate_view(Can.ENTER_DATA)
def correct(request: HttpRequest, access: Access, patient: Patient, consent: int) -> HttpResponse:
    found = record_of(patient, Consent, consent)

    def save(given: Answers) -> None:
        answers = pick(given, "on", "answer", "version", "reason", "seen")
        consents.correct_consent(consent=found, by=access.user, **answers)

    initial = {"on": found.on, "answer": found.answer, "version": found.version}
    return TAB.form(
        request,
        access,
        patient,
        CorrectConsentForm(posted(request), consents.is_optional(found), initial),
        save,
        title=f"Correct: {found.title}",
        done="The consent is corrected.",
        template="screening/consent.html",
        void=access.url("void-consent", patient=patient.pk, consent=consent),
    )


@candidate_view(Can.ENTER_DATA)
def void(request: HttpRequest, access: Access, patient: Patient, consent: int) -> HttpResponse:
    found = record_of(patient, Consent, consent)
    return TAB.void_form(request, access, patient, found.title, partial(consents.void_consent, consent=found))
