"""What the forms about one patient share."""

from collections.abc import Callable
from typing import TypeVar

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from apps.audit.history import entries_about
from apps.audit.models import Entry
from apps.common.forms import Form, VoidForm
from apps.common.pages import Answers, form_page, posted
from apps.common.refusals import Refused
from apps.followup.cases import case_of
from apps.patients.models import Patient, PatientRecord
from apps.trials.access import Access
from apps.trials.roles import Can
from apps.trials.selectors import require_version

R = TypeVar("R", bound=PatientRecord)


def record_of(patient: Patient, model: type[R], pk: int) -> R:
    """Says so if the record has been voided, as it may have been while its form was open."""
    found: R = get_object_or_404(model.with_voided, patient=patient, pk=pk)
    if found.voided:
        entry = entries_about(found).get(action=Entry.Action.VOID)
        raise Refused(f"{found.describe()}: voided by {entry.actor_name}. The reason given was: {entry.reason}")
    return found


def pick(given: Answers, *names: str) -> Answers:
    return {name: given[name] for name in names}


def patient_form(
    request: HttpRequest,
    access: Access,
    patient: Patient,
    form: Form,
    save: Callable[[Answers], object],
    *,
    title: str,
    done: str,
    button: str = "Save",
    template: str = "common/form.html",
    **context: object,
) -> HttpResponse:
    """Saves, then goes back to the patient, or straight on to the ruling that their leaving calls for."""
    page = access.url("patient", patient=patient.pk)
    form.initial = {**form.initial, "seen": access.revision}

    def save_and_go(given: Answers) -> str:
        save(given)
        if not Patient.objects.filter(pk=patient.pk).exists():
            return access.url("patients")
        if access.can(Can.ADJUDICATE, patient.site) and case_of(patient).needs_exit_ruling:
            return access.url("rule-on-exit", patient=patient.pk)
        return page

    if "term" in form.fields:
        context.setdefault("terms", require_version(access.trial).protocol.vocabulary)
    return form_page(
        request,
        form,
        save_and_go,
        title=title,
        button=button,
        done=done,
        template=template,
        caption=patient.describe(),
        patient=patient,
        back=page,
        **context,
    )


def void_form(
    request: HttpRequest, access: Access, patient: Patient, what: str, void: Callable[..., None], lead: str = ""
) -> HttpResponse:
    return patient_form(
        request,
        access,
        patient,
        VoidForm(posted(request)),
        lambda given: void(by=access.user, **pick(given, "reason", "seen")),
        title=f"Void: {what}",
        lead=f"Void an entry only if it should never have been made. It stays in the history. {lead}",
        button="Void this entry",
        done="The entry is voided.",
    )
