from django.urls import include, path

from apps.screening.views import candidates, consent, eligibility, pages

_PATIENT = [
    path("", pages.patient, name="patient-screening"),
    path("correct/", candidates.correct, name="correct-candidate"),
    path("void/", candidates.void, name="void-candidate"),
    path("failure/", candidates.failure, name="screen-failure"),
    path("failure/void/", candidates.void_failure, name="void-screen-failure"),
    path("consent/<slug:consent_id>/", consent.record, name="record-consent"),
    path("consents/<int:consent>/correct/", consent.correct, name="correct-consent"),
    path("consents/<int:consent>/void/", consent.void, name="void-consent"),
    path("checklist/", eligibility.checklist, name="checklist"),
    path("checklist/void/", eligibility.void_checklist, name="void-checklist"),
    path("sign/", eligibility.sign, name="sign-eligibility"),
    path("signature/void/", eligibility.void_signature, name="void-eligibility-signature"),
]

urlpatterns = [
    path("screening/", pages.log, name="screening-log"),
    path("screening/new/", candidates.screen, name="screen"),
    path("patients/<int:patient>/screening/", include(_PATIENT)),
]
