"""Severe events are assessed when found. One past report was sent, and one is due now."""

from collections.abc import Iterator
from functools import partial

from apps.common import clock
from apps.demo.patients import STORIES, Course, Story
from apps.demo.stage import Stage, Step
from apps.expedited.dossiers import dossiers_for, open_reports
from apps.expedited.services import Sending, record_submission
from apps.followup.services.visits import report_event
from apps.toxicity.services.details import Details, record_details
from apps.toxicity.services.entry import NewEvent
from doseline.clinical.reportable import SEVERE
from doseline.dates import show_date

_PROTONS, _DRUGS = "Proton radiotherapy", "Systemic therapy"
_ADMITTED, _ADMITTED_NOW = STORIES[5], STORIES[8]


def steps(stage: Stage) -> Iterator[Step]:
    for story in STORIES:
        for course in story.events:
            worst = max(course.grades, key=course.grades.__getitem__)
            if course.grades[worst] >= SEVERE:
                found = _visit_after(story, worst)
                yield stage.day(story, found), partial(_assess, stage, story, course, found)
    yield stage.day(_ADMITTED, -2), partial(_send, stage, _ADMITTED)
    yield stage.day(_ADMITTED, _visit_after(_ADMITTED, 3)), partial(_note_recovery, stage)
    yield stage.ago(1), partial(_admit, stage)


def _visit_after(story: Story, day: int) -> int:
    return next(visit for visit in story.visits if visit >= day)


def _dehydration(narrative: str = "", outcome: str = "") -> Details:
    return Details(
        attributions={_PROTONS: "possible", _DRUGS: "possible"},
        expected=True,
        serious=True,
        criteria=["hospitalisation"],
        action="stopped",
        outcome=outcome,
        narrative="Admitted for intravenous fluids after three days of poor intake because of mucositis." + narrative,
    )


def _assess(stage: Stage, story: Story, course: Course, day: int) -> None:
    given = Details(
        attributions={_PROTONS: course.attribution, _DRUGS: "possible" if day <= 0 else "unlikely"},
        expected=True,
        serious=False,
        action="none" if day <= 0 else "not-applicable",
    )
    event = stage.patient(story).adverseevents.get(term=course.term)
    record_details(event=event, given=_dehydration() if course.term == "Dehydration" else given, by=stage.nurse)


def _send(stage: Stage, story: Story) -> None:
    patient = stage.patient(story)
    (report,) = open_reports(dossiers_for(patient))
    sending = Sending(clock.now(), "Sponsor's safety desk", "email", "SAE-0001")
    record_submission(patient=patient, key=report.key, sending=sending, by=stage.nurse)


def _note_recovery(stage: Stage) -> None:
    event = stage.patient(_ADMITTED).adverseevents.get(term="Dehydration")
    given = _dehydration(" Went home after nine days, drinking enough.", "recovered")
    record_details(event=event, given=given, by=stage.nurse)


def _admit(stage: Stage) -> None:
    """The event is on no list of DLTs."""
    patient = stage.patient(_ADMITTED_NOW)
    new = NewEvent("Lung infection", 3, show_date(stage.ago(2)), attribution="unlikely")
    report_event(patient=patient, new=new, by=stage.nurse)
    given = Details(
        attributions={_PROTONS: "unlikely", _DRUGS: "unrelated"},
        expected=False,
        serious=True,
        criteria=["hospitalisation"],
        action="not-applicable",
        outcome="recovering",
        narrative="Admitted with fever and a cough. A chest X-ray showed pneumonia of the right lower lobe. "
        "Intravenous antibiotics were started, and the fever has settled.",
    )
    record_details(event=patient.adverseevents.get(term=new.term), given=given, by=stage.nurse)
