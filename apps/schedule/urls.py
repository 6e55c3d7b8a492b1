from django.urls import include, path

from apps.schedule.models import Mark
from apps.schedule.views import marks, pages

_PATIENT = [
    path("", pages.patient_calendar, name="patient-calendar"),
    path("download/", pages.patient_ical, name="patient-ical"),
    path("done/", marks.done, name="calendar-done"),
    path("missed/", marks.not_done, {"kind": Mark.Kind.MISSED}, name="calendar-missed"),
    path("not-needed/", marks.not_done, {"kind": Mark.Kind.NOT_NEEDED}, name="calendar-not-needed"),
    path("count/<slug:item>/", marks.count_record, name="calendar-count"),
    path("marks/<int:mark>/correct/", marks.correct_mark, name="correct-mark"),
    path("marks/<int:mark>/void/", marks.void_mark, name="void-mark"),
]

urlpatterns = [
    path("calendar/", pages.trial_calendar, name="calendar"),
    path("calendar/download/", pages.trial_ical, name="trial-ical"),
    path("patients/<int:patient>/calendar/", include(_PATIENT)),
]
