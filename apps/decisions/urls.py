from django.urls import path

from apps.decisions.views import enrolment, screens, signing

urlpatterns = [
    path("decision/", screens.decision, name="decision"),
    path("decision/sign/", signing.sign, name="sign-decision"),
    path("decisions/", screens.log, name="decision-log"),
    path("decisions/<int:number>/", screens.memo, name="memo"),
    path("decisions/<int:number>/cosign/", signing.cosign, name="cosign-decision"),
    path("decisions/<int:number>/decline/", signing.decline, name="decline-decision"),
    path("board/review/", signing.review, name="board-review"),
    path("enrol/", enrolment.enrol, name="enrol"),
    path("patients/<int:patient>/enrolled/", enrolment.enrolled, name="enrolled"),
]
