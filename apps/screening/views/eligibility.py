"""The checklist, and the investigator's signature on it."""

from functools import partial

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from apps.common.pages import Answers, pick, posted
from apps.common.refusals import Refused
from apps.patients.access import candidate_view
from apps.patients.models import Patient
from apps.patients.policies import check_since_screening
from apps.screening.candidacy import candidacy_of
from apps.screening.forms import ChecklistForm, EarlierDayForm, EligibilityForm
from apps.screening.models import Attestation, Checklist
from apps.screening.services import checklist as checklists
from apps.screening.services import signing
from apps.screening.views.tab import TAB
from apps.trials.access import Access
from apps.trials.roles import Can


@candidate_view(Can.ENTER_DATA)
def checklist(request: HttpRequest, access: Access, patient: Patient) -> HttpResponse:
    candidacy = candidacy_of(patient)
    if not candidacy.rules.fields:
        return redirect(TAB.address(access, patient))

    def save(given: Answers) -> None:
        answers = pick(given, "answers", "version_seen", "seen")
        checklists.save_checklist(patient=patient, reason=given.get("reason", ""), by=access.user, **answers)

    return TAB.form(
        request,
        access,
        patient,
        ChecklistForm(posted(request), candidacy),
        save,
        title="Eligibility checklist",
        done="The checklist is saved.",
        template="screening/checklist.html",
        candidacy=candidacy,
        void=candidacy.checklist and access.url("void-checklist", patient=patient.pk),
    )


@candidate_view(Can.ENTER_DATA)
def void_checklist(request: HttpRequest, access: Access, patient: Patient) -> HttpResponse:
    found = get_object_or_404(Checklist, patient=patient)
    return TAB.void_form(
        request, access, patient, found.describe(), partial(checklists.void_checklist, checklist=found)
    )


@candidate_view(Can.ATTEST)
def sign(request: HttpRequest, access: Access, patient: Patient) -> HttpResponse:
    """The address carries the day, `on`, if it is not today."""
    if patient.enrolled and request.method == "GET":
        return redirect(TAB.address(access, patient))
    candidacy, earlier, on = candidacy_of(patient), EarlierDayForm(request.GET), None
    if earlier.is_valid() and (on := earlier.cleaned_data["on"]):
        try:
            check_since_screening(patient, on, "on")
            candidacy = candidacy.at(on)
        except Refused as refusal:
            earlier.add_error("on", str(refusal))

    def save(given: Answers) -> None:
        signing.sign_eligibility(patient=patient, on=on, **pick(given, "digest", "seen", "signer"))

    return TAB.form(
        request,
        access,
        patient,
        EligibilityForm(posted(request), access.user, initial={"digest": candidacy.digest}),
        save,
        title="Sign eligibility",
        button="Sign",
        done="Eligibility is signed.",
        template="screening/sign.html",
        candidacy=candidacy,
        earlier=earlier,
    )


@candidate_view(Can.ATTEST)
def void_signature(request: HttpRequest, access: Access, patient: Patient) -> HttpResponse:
    found = get_object_or_404(Attestation, patient=patient)
    return TAB.void_form(request, access, patient, found.describe(), partial(signing.void_signature, attestation=found))
