from django.urls import include, path

from apps.radiotherapy.views import days, page, plans

_PATIENT = [
    path("", page.radiotherapy, name="patient-radiotherapy"),
    path("plans/new/", plans.new_plan, name="new-plan"),
    path("plans/<int:plan>/correct/", plans.correct_plan, name="correct-plan"),
    path("plans/<int:plan>/void/", plans.void_plan, name="void-plan"),
    path("plans/<int:plan>/accept/", plans.accept_plan, name="accept-plan"),
    path("acceptances/<int:acceptance>/void/", plans.void_acceptance, name="void-plan-acceptance"),
    path("fractions/new/", days.new_fractions, name="new-fractions"),
    path("fractions/void/", days.void_fractions, name="void-fractions"),
    path("fractions/<int:fraction>/correct/", days.correct_fraction, name="correct-fraction"),
    path("fractions/<int:fraction>/void/", days.void_fraction, name="void-fraction"),
    path("breaks/new/", days.new_break, name="new-break"),
    path("breaks/<int:pause>/correct/", days.correct_break, name="correct-break"),
    path("breaks/<int:pause>/void/", days.void_break, name="void-break"),
]

urlpatterns = [path("patients/<int:patient>/radiotherapy/", include(_PATIENT))]
