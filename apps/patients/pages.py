"""What the forms about one patient share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from apps.audit.history import entries_about
from apps.audit.models import Entry
from apps.common.forms import Form, VoidForm
from apps.common.pages import Answers, form_page, pick, posted
from apps.common.refusals import Refused
from apps.patients.models import Patient, PatientRecord
from apps.trials.access import Access

R = TypeVar("R", bound=PatientRecord)


def record_of(patient: Patient, model: type[R], pk: int) -> R:
    """Says so if the record has been voided, as it may have been while its form was open."""
    found: R = get_object_or_404(model.with_voided, patient=patient, pk=pk)
    if found.voided:
        entry = entries_about(found).get(action=Entry.Action.VOID)
        raise Refused(f"{found.describe()}: voided by {entry.actor_name}. The reason given was: {entry.reason}")
    return found


def record_form(
    request: HttpRequest,
    access: Access,
    patient: Patient,
    form: Form,
    save: Callable[[Answers], object],
    *,
    back: str,
    onward: Callable[[], str] | None = None,
    title: str,
    done: str,
    button: str = "Save",
    template: str = "common/form.html",
    **context: object,
) -> HttpResponse:
    """Saves, then goes to the address that `onward` gives, or else `back`."""
    form.initial = {**form.initial, "seen": access.revision}

    def save_and_go(given: Answers) -> str:
        save(given)
        return onward() if onward else back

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
        back=back,
        **context,
    )


def voiding_form(
    request: HttpRequest,
    access: Access,
    patient: Patient,
    what: str,
    void: Callable[..., None],
    *,
    back: str,
    onward: Callable[[], str] | None = None,
    lead: str = "",
) -> HttpResponse:
    """`void` takes `reason`, `seen` and `by`."""
    return record_form(
        request,
        access,
        patient,
        VoidForm(posted(request)),
        lambda given: void(by=access.user, **pick(given, "reason", "seen")),
        back=back,
        onward=onward,
        title=f"Void: {what}",
        lead=f"Void an entry only if it should never have been made. It stays in the history. {lead}",
        button="Void this entry",
        done="The entry is voided.",
    )


@dataclass(frozen=True)
class Tab:
    """One of a patient's tabs, and forms that lead back to it."""

    route: str

    def address(self, access: Access, patient: Patient) -> str:
        return access.url(self.route, patient=patient.pk)

    def form(
        self,
        request: HttpRequest,
        access: Access,
        patient: Patient,
        form: Form,
        save: Callable[[Answers], object],
        **context: Any,
    ) -> HttpResponse:
        return record_form(request, access, patient, form, save, back=self.address(access, patient), **context)

    def void_form(
        self, request: HttpRequest, access: Access, patient: Patient, what: str, void: Callable[..., None], **more: Any
    ) -> HttpResponse:
        return voiding_form(request, access, patient, what, void, back=self.address(access, patient), **more)
