"""The casebook's forms lead back to the patient, or straight on to the ruling that their leaving calls for."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponse

from apps.common.forms import Form
from apps.common.pages import Answers
from apps.followup.cases import case_of
from apps.patients.models import Patient
from apps.patients.pages import record_form, voiding_form
from apps.scales.selectors import vocabulary_of
from apps.trials.access import Access
from apps.trials.roles import Can
from apps.trials.selectors import require_version
from doseline.vocabulary import Vocabulary


def _onward(access: Access, patient: Patient) -> str:
    if access.can(Can.ADJUDICATE, patient.site) and case_of(patient).needs_exit_ruling:
        return access.url("rule-on-exit", patient=patient.pk)
    return access.url("patient", patient=patient.pk)


def terms_of(access: Access) -> Vocabulary:
    return vocabulary_of(access.trial, require_version(access.trial).protocol)


def patient_form(
    request: HttpRequest,
    access: Access,
    patient: Patient,
    form: Form,
    save: Callable[[Answers], object],
    **context: Any,
) -> HttpResponse:
    if {"term", "grade"} & form.fields.keys():
        context.setdefault("terms", terms_of(access))
    if terms := context.get("terms"):
        named = map(terms.find, require_version(access.trial).protocol.rule_terms)
        context["rule_terms"] = {term.name for term in named if term}
    back, onward = access.url("patient", patient=patient.pk), partial(_onward, access, patient)
    return record_form(request, access, patient, form, save, back=back, onward=onward, **context)


def void_form(
    request: HttpRequest, access: Access, patient: Patient, what: str, void: Callable[..., None], lead: str = ""
) -> HttpResponse:
    back, onward = access.url("patient", patient=patient.pk), partial(_onward, access, patient)
    return voiding_form(request, access, patient, what, void, back=back, onward=onward, lead=lead)
