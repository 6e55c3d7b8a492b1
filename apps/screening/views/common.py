"""Screening's forms lead back to the patient's tab."""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse

from apps.common.forms import Form
from apps.common.pages import Answers
from apps.patients.models import Patient
from apps.patients.pages import record_form, voiding_form
from apps.trials.access import Access


def tab_of(access: Access, patient: Patient) -> str:
    return access.url("patient-screening", patient=patient.pk)


def screening_form(
    request: HttpRequest,
    access: Access,
    patient: Patient,
    form: Form,
    save: Callable[[Answers], object],
    **context: Any,
) -> HttpResponse:
    return record_form(request, access, patient, form, save, back=tab_of(access, patient), **context)


def void_form(
    request: HttpRequest, access: Access, patient: Patient, what: str, void: Callable[..., None], **more: Any
) -> HttpResponse:
    return voiding_form(request, access, patient, what, void, back=tab_of(access, patient), **more)
