from django.urls import path

from apps.deviations import views

urlpatterns = [
    path("deviations/", views.deviations, name="deviations"),
    path("deviations/new/", views.log_deviation, name="log-deviation"),
    path("deviations/entered/<int:deviation>/correct/", views.correct_deviation, name="correct-deviation"),
    path("deviations/entered/<int:deviation>/void/", views.void_deviation, name="void-deviation"),
    path("deviations/assessments/<int:review>/void/", views.void_review, name="void-deviation-review"),
    path("deviations/<slug:ref>/assess/", views.assess, name="assess-deviation"),
    path("deviations/<slug:ref>/history/", views.history, name="deviation-history"),
    path("patients/<int:patient>/deviations/", views.patient_deviations, name="patient-deviations"),
]
