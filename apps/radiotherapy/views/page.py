from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from apps.patients.access import patient_view
from apps.patients.models import Patient
from apps.radiotherapy.courses import course_of
from apps.radiotherapy.weeks import weeks_of
from apps.radiotherapy.work import lapses_of
from apps.trials.access import Access
from apps.trials.roles import Can
from doseline.clinical.radiotherapy_breaks import show_runs


@patient_view(Can.READ_PATIENTS)
def radiotherapy(request: HttpRequest, access: Access, patient: Patient) -> HttpResponse:
    course = course_of(patient)
    context = {
        "title": "Radiotherapy",
        "patient": patient,
        "course": course,
        "weeks": weeks_of(course),
        "lapses": sorted(lapses_of(course), key=lambda lapse: lapse.on),
        "unexplained": show_runs(course.attendance.unexplained) if course.attendance else "",
        "may_enter": access.can(Can.ENTER_DATA, patient.site),
        "may_sign": access.can(Can.ATTEST, patient.site),
    }
    return render(request, "radiotherapy/patient.html", context)
