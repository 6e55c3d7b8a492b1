from contextlib import suppress
from datetime import date
from functools import partial

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from apps.common.pages import Answers, pick, posted
from apps.crf import services
from apps.crf.forms import CorrectEntryForm, NewEntryForm
from apps.crf.models import FormEntry, forms_of
from apps.crf.policies import consent_title
from apps.crf.selectors import entry_versions
from apps.crf.tables import Row, tables_of
from apps.patients.access import patient_view
from apps.patients.models import Patient
from apps.patients.pages import record_form, record_of, voiding_form
from apps.screening.selectors import has_consent
from apps.trials.access import Access
from apps.trials.roles import Can
from doseline.clinical.answers import from_json
from doseline.dates import parse_date


@patient_view(Can.READ_PATIENTS)
def patient_forms(request: HttpRequest, access: Access, patient: Patient) -> HttpResponse:
    context = {"tables": tables_of(patient), "may_enter": access.can(Can.ENTER_DATA, patient.site)}
    return render(request, "crf/forms.html", {"patient": patient, "title": "Forms", **context})


@patient_view(Can.READ_PATIENTS)
def entry(request: HttpRequest, access: Access, patient: Patient, entry: int) -> HttpResponse:
    found = record_of(patient, FormEntry, entry)
    context = {"row": Row.of(found), "may_enter": access.can(Can.ENTER_DATA, patient.site)}
    return render(request, "crf/entry.html", {"patient": patient, "title": found.describe(), **context})


@patient_view(Can.ENTER_DATA)
def new_entry(request: HttpRequest, access: Access, patient: Patient, form: str) -> HttpResponse:
    if (version := entry_versions(patient.trial).get(form)) is None:
        raise Http404
    definition, entries = forms_of(version)[form], patient.formentrys.filter(form=form)
    if request.method != "POST" and not definition.repeats and (only := entries.first()):
        return redirect(access.url("entry", patient=patient.pk, entry=only.pk))
    page = NewEntryForm(
        posted(request), initial={"on": _suggested_day(request, patient), "version_seen": version.number}
    )
    page.ask(definition.fields, born_on=patient.born_on)
    lacking = definition.consent and not has_consent(patient, definition.consent, patient.site.today())

    def save(given: Answers) -> None:
        services.record_entry(
            patient=patient, form=form, by=access.user, **pick(given, "on", "answers", "version_seen")
        )

    return record_form(
        request,
        access,
        patient,
        page,
        save,
        back=access.url("patient-forms", patient=patient.pk),
        onward=lambda: access.url("entry", patient=patient.pk, entry=entries.latest("pk").pk),
        title=definition.title,
        done="The entry is saved.",
        template="crf/ask.html",
        lacking_consent=consent_title(version, form) if lacking else None,
    )


@patient_view(Can.ENTER_DATA)
def correct_entry(request: HttpRequest, access: Access, patient: Patient, entry: int) -> HttpResponse:
    found = record_of(patient, FormEntry, entry)
    page = CorrectEntryForm(posted(request), initial={"on": found.on})
    page.ask(found.definition.fields, from_json(found.answers), patient.born_on)
    has_changed = forms_of(entry_versions(patient.trial)[found.form])[found.form] != found.definition

    def save(given: Answers) -> None:
        services.correct_entry(entry=found, by=access.user, **pick(given, "on", "answers", "reason", "seen"))

    return record_form(
        request,
        access,
        patient,
        page,
        save,
        back=access.url("entry", patient=patient.pk, entry=entry),
        title=f"Correct: {found.describe()}",
        done="The entry is corrected.",
        template="crf/ask.html",
        void=access.url("void-entry", patient=patient.pk, entry=entry),
        older_version=found.version if has_changed else None,
    )


@patient_view(Can.ENTER_DATA)
def void_entry(request: HttpRequest, access: Access, patient: Patient, entry: int) -> HttpResponse:
    found = record_of(patient, FormEntry, entry)
    return voiding_form(
        request,
        access,
        patient,
        found.describe(),
        partial(services.void_entry, entry=found),
        back=access.url("entry", patient=patient.pk, entry=entry),
        onward=lambda: access.url("patient-forms", patient=patient.pk),
    )


def _suggested_day(request: HttpRequest, patient: Patient) -> date:
    with suppress(ValueError):
        return min(parse_date(request.GET.get("on", "")), patient.site.today())
    return patient.site.today()
