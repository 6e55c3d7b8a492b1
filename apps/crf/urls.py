from django.urls import include, path

from apps.crf import views

_FORMS = [
    path("", views.patient_forms, name="patient-forms"),
    path("<slug:form>/new/", views.new_entry, name="new-entry"),
    path("entries/<int:entry>/", views.entry, name="entry"),
    path("entries/<int:entry>/correct/", views.correct_entry, name="correct-entry"),
    path("entries/<int:entry>/void/", views.void_entry, name="void-entry"),
]

urlpatterns = [path("patients/<int:patient>/forms/", include(_FORMS))]
