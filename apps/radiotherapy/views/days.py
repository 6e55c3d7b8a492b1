"""Fractions and breaks."""

from datetime import date
from functools import partial

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from apps.common.pages import Answers, pick, posted
from apps.patients.access import patient_view
from apps.patients.models import Patient
from apps.patients.pages import record_of
from apps.radiotherapy import forms
from apps.radiotherapy.courses import Course, course_of
from apps.radiotherapy.models import Fraction, TreatmentBreak
from apps.radiotherapy.services import breaks, fractions
from apps.radiotherapy.views.tab import TAB
from apps.trials.access import Access
from apps.trials.roles import Can

_FRACTION = ("plan", "dose", "time", "extra")
_BREAK = ("first_day", "last_day", "cause", "details")


def _next_day(course: Course) -> date | None:
    """The first day that lacks an entry."""
    if course.attendance and course.attendance.unexplained:
        return course.attendance.unexplained[0][0]
    return None if course.ended_on else course.today


@patient_view(Can.ENTER_DATA)
def new_fractions(request: HttpRequest, access: Access, patient: Patient) -> HttpResponse:
    course = course_of(patient)
    if not course.deliveries:
        return redirect(TAB.address(access, patient))
    initial: Answers = {"first_day": _next_day(course)}
    if len(in_use := [each.plan for each in course.deliveries if not each.is_replaced]) == 1:
        initial |= {"plan": in_use[0].pk, "dose": in_use[0].dose}
    return TAB.form(
        request,
        access,
        patient,
        forms.FractionsForm(posted(request), course.deliveries, initial=initial),
        lambda given: fractions.record_run(by=access.user, **pick(given, "first_day", "last_day", *_FRACTION)),
        title="Record fractions",
        done="The fractions are saved.",
        template="radiotherapy/fractions_form.html",
        course=course,
    )


@patient_view(Can.ENTER_DATA)
def correct_fraction(request: HttpRequest, access: Access, patient: Patient, fraction: int) -> HttpResponse:
    found = record_of(patient, Fraction, fraction)
    initial = {"plan": found.plan_id, "on": found.on, "dose": found.dose, "time": found.time}

    def save(given: Answers) -> None:
        fractions.correct_fraction(fraction=found, by=access.user, **pick(given, "on", "reason", "seen", *_FRACTION))

    return TAB.form(
        request,
        access,
        patient,
        forms.CorrectFractionForm(posted(request), course_of(patient).deliveries, initial=initial),
        save,
        title=f"Correct: {found.describe()}",
        done="The fraction is corrected.",
        void=access.url("void-fraction", patient=patient.pk, fraction=fraction),
    )


@patient_view(Can.ENTER_DATA)
def void_fraction(request: HttpRequest, access: Access, patient: Patient, fraction: int) -> HttpResponse:
    found = record_of(patient, Fraction, fraction)
    return TAB.void_form(request, access, patient, found.describe(), partial(fractions.void_fraction, fraction=found))


@patient_view(Can.ENTER_DATA)
def void_fractions(request: HttpRequest, access: Access, patient: Patient) -> HttpResponse:
    def save(given: Answers) -> None:
        fractions.void_fractions(by=access.user, **pick(given, "plan", "first_day", "last_day", "reason", "seen"))

    return TAB.form(
        request,
        access,
        patient,
        forms.VoidFractionsForm(posted(request), course_of(patient).deliveries),
        save,
        title="Void a run of fractions",
        lead="Void entries only if they should never have been made. They stay in the history.",
        button="Void these entries",
        done="The fractions are voided.",
    )


@patient_view(Can.ENTER_DATA)
def new_break(request: HttpRequest, access: Access, patient: Patient) -> HttpResponse:
    return TAB.form(
        request,
        access,
        patient,
        forms.BreakForm(posted(request), initial={"first_day": _next_day(course_of(patient))}),
        lambda given: breaks.record_break(patient=patient, by=access.user, **pick(given, *_BREAK)),
        title="Record a break in radiotherapy",
        done="The break is saved.",
    )


@patient_view(Can.ENTER_DATA)
def correct_break(request: HttpRequest, access: Access, patient: Patient, pause: int) -> HttpResponse:
    found = record_of(patient, TreatmentBreak, pause)
    return TAB.form(
        request,
        access,
        patient,
        forms.CorrectBreakForm(posted(request), initial={name: getattr(found, name) for name in _BREAK}),
        lambda given: breaks.correct_break(pause=found, by=access.user, **pick(given, "reason", "seen", *_BREAK)),
        title="Correct a break in radiotherapy" if found.last_day else "Record the end of the break",
        done="The break is saved.",
        void=access.url("void-break", patient=patient.pk, pause=pause),
    )


@patient_view(Can.ENTER_DATA)
def void_break(request: HttpRequest, access: Access, patient: Patient, pause: int) -> HttpResponse:
    found = record_of(patient, TreatmentBreak, pause)
    return TAB.void_form(request, access, patient, found.describe(), partial(breaks.void_break, pause=found))
