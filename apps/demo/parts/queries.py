"""Queries in each state, and the deviation log."""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import partial

from apps.audit.models import Record
from apps.demo.patients import COHORTS
from apps.demo.stage import Stage, Step
from apps.deviations import services as deviations
from apps.deviations.log import rows_of
from apps.deviations.models import Category
from apps.followup.services.visits import correct_visit, report_event
from apps.patients.models import Patient
from apps.queries import services
from apps.queries.models import Query
from apps.toxicity.services.entry import NewEvent
from doseline.dates import show_date

_P005, _P006 = COHORTS[1][1:]
_P007, _P009 = COHORTS[2][0], COHORTS[2][2]


def steps(stage: Stage) -> Iterator[Step]:
    yield stage.day(_P005, 45), partial(_query_and_correct_a_note, stage)
    yield stage.day(_P006, 2), partial(_log_late_notice, stage)
    yield stage.day(_P006, 4), partial(_assess_late_notice, stage)
    yield stage.ago(30), partial(_log_freezer_fault, stage)
    yield stage.ago(12), partial(_report_with_a_partial_date, stage)
    yield stage.ago(6), partial(_query_an_attribution, stage)
    yield stage.ago(3), partial(_query_the_end_of_treatment, stage)


def _ask(stage: Stage, patient: Patient, record: Record, field: str, text: str) -> Query:
    by = stage.users["data-manager"]
    return services.raise_query(patient=patient, record=record, field=field, text=text, seen=stage.revision, by=by)


def _query_and_correct_a_note(stage: Stage) -> None:
    patient = stage.patient(_P005)
    visit = patient.assessments.latest("on")
    query = _ask(stage, patient, visit, "note", "Was this visit in the clinic or by telephone?")
    note, reason = "Seen in the clinic.", f"In answer to query {query.number}."
    correct_visit(visit=visit, on=visit.on, note=note, reason=reason, seen=stage.revision, by=stage.nurse)
    services.answer_query(query=query, text="In the clinic. I added a note.", seen=stage.revision, by=stage.nurse)
    services.close_query(query=query, text="", seen=stage.revision, by=stage.users["data-manager"])


def _query_an_attribution(stage: Stage) -> None:
    patient = stage.patient(_P009)
    event = patient.adverseevents.get(term="Dysgeusia")
    query = _ask(stage, patient, event, "attribution", "Could the patient's other medicines account for this?")
    text = "The investigator has reviewed the medicines, and none is known to alter taste. The entry is right."
    services.answer_query(query=query, text=text, seen=stage.revision, by=stage.nurse)


def _query_the_end_of_treatment(stage: Stage) -> None:
    patient = stage.patient(_P007)
    text = "The discharge letter is dated a day earlier. Please check the last day against the treatment chart."
    _ask(stage, patient, patient.treatments.get(), "ended_on", text)


def _report_with_a_partial_date(stage: Stage) -> None:
    """Mild and over, in a month of the DLT window, so Doseline raises a query and no count changes."""
    began = stage.day(_P007, 130)
    new = NewEvent("Nausea", 1, show_date(began)[3:], str(_month_end(began)), "unlikely")
    report_event(patient=stage.patient(_P007), new=new, by=stage.nurse)


def _month_end(day: date) -> date:
    return (day.replace(day=28) + timedelta(days=4)).replace(day=1) - timedelta(days=1)


def _log_late_notice(stage: Stage) -> None:
    text = "The investigator was told of the patient's dehydration only two days after it was found."
    account = deviations.Account(stage.patient(_P006), stage.day(_P006, -4), Category.REPORTING, text, major=True)
    deviations.log_deviation(trial=stage.trial, account=account, by=stage.nurse)


def _assess_late_notice(stage: Stage) -> None:
    row = next(row for row in rows_of(stage.trial) if row.entered)
    deviations.assess(
        trial=stage.trial,
        ref=row.ref,
        digest=row.digest,
        major=True,
        cause="The ward did not know that the patient was in a trial.",
        action="Trial patients are now flagged in the hospital's record.",
        signer=stage.signers["investigator"],
    )


def _log_freezer_fault(stage: Stage) -> None:
    text = "The specimen freezer was above its temperature limit for about three hours."
    action = "The specimens were moved, and the laboratory was told."
    account = deviations.Account(stage.sites[1], stage.ago(31), Category.OTHER, text, major=False, action=action)
    deviations.log_deviation(trial=stage.trial, account=account, by=stage.nurse)
