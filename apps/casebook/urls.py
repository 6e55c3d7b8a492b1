from django.urls import include, path

from apps.casebook.views import course, details, events, pages, rulings, visits

_PATIENT = [
    path("", pages.patient, name="patient"),
    path("history/", pages.history, name="history"),
    path("history/<slug:kind>/<int:record>/", pages.history, name="record-history"),
    path("enrolment/correct/", course.correct_enrolment, name="correct-enrolment"),
    path("enrolment/void/", course.void_enrolment, name="void-enrolment"),
    path("treatment/", course.treatment, name="treatment"),
    path("treatment/void/", course.void_treatment, name="void-treatment"),
    path("withdrawal/", course.withdrawal, name="withdrawal"),
    path("death/", course.death, name="death"),
    path("departures/<int:departure>/correct/", course.correct_departure, name="correct-departure"),
    path("departures/<int:departure>/void/", course.void_departure, name="void-departure"),
    path("visit/", visits.visit, name="visit"),
    path("visits/<int:visit>/correct/", visits.correct_visit, name="correct-visit"),
    path("visits/<int:visit>/void/", visits.void_visit, name="void-visit"),
    path("event/", events.report, name="report-event"),
    path("baseline/", events.baseline, name="baseline"),
    path("events/<int:event>/correct/", events.correct_event, name="correct-event"),
    path("events/<int:event>/details/", details.edit, name="event-details"),
    path("events/<int:event>/details/void/", details.void, name="void-event-details"),
    path("periods/<int:period>/update/", events.change_grade, name="change-grade"),
    path("periods/<int:period>/correct/", events.correct_period, name="correct-period"),
    path("periods/<int:period>/void/", events.void_period, name="void-period"),
    path("periods/<int:period>/ruling/", rulings.rule_on_dlt, name="rule-on-dlt"),
    path("ruling/", rulings.rule_on_exit, name="rule-on-exit"),
]

urlpatterns = [
    path("patients/", pages.patients, name="patients"),
    path("patients/<int:patient>/", include(_PATIENT)),
]
