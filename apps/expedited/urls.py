from django.urls import include, path

from apps.expedited import views

_PATIENT = [
    path("", views.patient_reports, name="patient-expedited"),
    path("events/<int:event>/", views.printable, name="safety-report"),
    path("events/<int:event>/learned/", views.awareness, name="awareness"),
    path("learned/<int:stated>/void/", views.void_awareness, name="void-awareness"),
    path("due/<slug:report>/", views.send, name="send-report"),
    path("sent/<int:submission>/correct/", views.correct_submission, name="correct-submission"),
    path("sent/<int:submission>/void/", views.void_submission, name="void-submission"),
]

urlpatterns = [
    path("safety-reports/", views.trial_reports, name="expedited"),
    path("patients/<int:patient>/safety-reports/", include(_PATIENT)),
]
