"""The forms that mark things on a patient's calendar."""

from datetime import timedelta
from functools import partial

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.utils.html import format_html
from django.utils.text import capfirst

from apps.common.pages import Answers, pick, posted
from apps.common.refusals import Refused
from apps.patients.access import patient_view
from apps.patients.models import Patient
from apps.patients.pages import record_form, record_of, voiding_form
from apps.schedule import services
from apps.schedule.forms import Choices, CorrectMarkForm, CountForm, DoneForm, NotDoneForm
from apps.schedule.models import Mark
from apps.schedule.policies import why_not
from apps.schedule.selectors import calendar_of
from apps.schedule.words import how_far_out, window_of
from apps.trials.access import Access
from apps.trials.roles import Can
from doseline.clinical.calendar import Occurrence
from doseline.clinical.calendar_states import State
from doseline.dates import show_date

_EARLY = timedelta(days=14)  # how long before its window a thing is offered without being asked for
_NOT_DONE = {
    Mark.Kind.MISSED: ("What was missed?", "Each goes into the deviation log, with your reason."),
    Mark.Kind.NOT_NEEDED: ("What is not needed?", "For what is optional, or applies only to some patients."),
}


def _back(access: Access, patient: Patient) -> str:
    return access.url("patient-calendar", patient=patient.pk)


def _label(occurrence: Occurrence) -> str:
    when = f"{capfirst(occurrence.label)}: {window_of(occurrence)}"
    return format_html('{}<br><span class="hint">{}</span>', occurrence.entry.title, when)


def _offered(request: HttpRequest, patient: Patient, kind: Mark.Kind) -> Choices:
    """What the link or the form ticked, and whatever else could well share a date or a reason with it."""
    calendar, asked = calendar_of(patient), {*request.GET.getlist("item"), *request.POST.getlist("items")}
    slots = [slot for slot in calendar.slots if not why_not(slot, kind)]
    chosen = [slot.occurrence for slot in slots if slot.occurrence.key in asked]
    return [
        (each.key, _label(each))
        for slot, each in ((slot, slot.occurrence) for slot in slots)
        if kind != Mark.Kind.DONE or each.entry.is_ticked
        if kind == Mark.Kind.NOT_NEEDED
        or (slot.is_open and each.opens <= calendar.course.today + _EARLY)
        or (slot.state is State.MISSED and not slot.excuse and not chosen)
        or any(each.opens <= other.last_day and other.opens <= each.last_day for other in chosen if other.closes)
        or each in chosen
    ]


@patient_view(Can.ENTER_DATA)
def done(request: HttpRequest, access: Access, patient: Patient) -> HttpResponse:
    choices = _offered(request, patient, Mark.Kind.DONE)

    def save(given: Answers) -> None:
        mark = services.record_done(patient=patient, by=access.user, **pick(given, "items", "on", "note", "seen"))
        out = [slot for slot in calendar_of(patient).named(mark.items) if slot.days_out]
        remarks = (f" {slot.occurrence.entry.title} was {how_far_out(slot)}." for slot in out)
        messages.success(request, f"Recorded as done on {show_date(given['on'])}.{''.join(remarks)}")

    return record_form(
        request,
        access,
        patient,
        DoneForm(posted(request), choices, items=request.GET.getlist("item"), on=patient.site.today()),
        save,
        back=_back(access, patient),
        title="Record as done",
        lead="Tick all that were done on one day. A visit or a form counts by itself once it is saved.",
        done="",
        template="schedule/form.html",
        is_empty=not choices,
    )


@patient_view(Can.ENTER_DATA)
def not_done(request: HttpRequest, access: Access, patient: Patient, kind: Mark.Kind) -> HttpResponse:
    (question, lead), choices = _NOT_DONE[kind], _offered(request, patient, kind)
    record = partial(services.record_not_done, patient=patient, kind=kind, by=access.user)
    return record_form(
        request,
        access,
        patient,
        NotDoneForm(posted(request), question, choices, items=request.GET.getlist("item")),
        lambda given: record(**pick(given, "items", "note", "seen")),
        back=_back(access, patient),
        title=f"Mark as {kind.label.lower()}",
        lead=lead,
        done=f"Marked as {kind.label.lower()}.",
        template="schedule/form.html",
        is_empty=not choices,
    )


@patient_view(Can.ENTER_DATA)
def count_record(request: HttpRequest, access: Access, patient: Patient, item: str) -> HttpResponse:
    slot = next(iter(calendar_of(patient).named([item])), None)
    if slot is None:
        raise Refused("This is no longer on the patient's calendar.")
    what = "visit" if slot.occurrence.entry.visit else "form"
    days = dict.fromkeys(show_date(record.on) for record in slot.spare)
    record = partial(services.record_done, patient=patient, items=[item], by=access.user)
    return record_form(
        request,
        access,
        patient,
        CountForm(posted(request), f"Which {what} was meant for this?", [(day, day) for day in days]),
        lambda given: record(**pick(given, "on", "note", "seen")),
        back=_back(access, patient),
        title=slot.occurrence.name,
        lead=f"Its window is {window_of(slot.occurrence)}. The {what} that you choose counts as done out of window.",
        done=f"The {what} is counted.",
        template="schedule/form.html",
        is_empty=not days,
    )


@patient_view(Can.ENTER_DATA)
def correct_mark(request: HttpRequest, access: Access, patient: Patient, mark: int) -> HttpResponse:
    found = record_of(patient, Mark, mark)
    correct = partial(services.correct_mark, mark=found, by=access.user)
    return record_form(
        request,
        access,
        patient,
        CorrectMarkForm(posted(request), found),
        lambda given: correct(on=given.get("on"), **pick(given, "items", "note", "reason", "seen")),
        back=_back(access, patient),
        title=f"Correct: {found.describe()}",
        done="The entry is corrected.",
        void=access.url("void-mark", patient=patient.pk, mark=mark),
    )


@patient_view(Can.ENTER_DATA)
def void_mark(request: HttpRequest, access: Access, patient: Patient, mark: int) -> HttpResponse:
    found = record_of(patient, Mark, mark)
    void, lead = partial(services.void_mark, mark=found), f"It covers: {'; '.join(found.names)}."
    return voiding_form(request, access, patient, found.describe(), void, back=_back(access, patient), lead=lead)
