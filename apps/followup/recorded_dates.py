"""The dates already in a patient's record, which an enrolment, a withdrawal or a death must not contradict."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from apps.patients.models import Departure, Patient, PatientRecord
from apps.patients.policies import died_on
from doseline.dates import show_date
from doseline.terms import FATAL


@dataclass(frozen=True)
class RecordedDate:
    day: date
    what: str
    in_person: bool = False  # it needs the patient to be in the trial
    in_life: bool = True  # a death cannot come before it; a partial or unknown date is read again instead

    def __str__(self) -> str:
        return f"{self.what}, on {show_date(self.day)}"


def recorded_dates(patient: Patient) -> list[RecordedDate]:
    """Earliest first. The starts of baseline conditions are among them."""
    death = died_on(patient)
    found = [
        RecordedDate(day, model.attended, in_person=True)
        for model in PatientRecord.__subclasses__()
        if model.attended
        for day in _days_since_enrolment(model, patient)
        if death is None or day <= death  # an autopsy is no attendance
    ]
    for treatment in patient.treatments.all():
        found.append(RecordedDate(treatment.started_on, "the start of treatment", in_person=True))
        if treatment.ended_on:
            found.append(RecordedDate(treatment.ended_on, "the end of treatment", in_person=True))
    for period in patient.gradeperiods.exclude(grade=FATAL).select_related("event"):
        what = f"day of {period.event.term} at grade {period.grade}"
        found.append(RecordedDate(period.start, f"the first {what}", in_life=not period.start_typed))
        if period.end:
            found.append(RecordedDate(period.end, f"the last {what}", in_life=not period.end_typed))
    for left in patient.departures.all():
        found.append(RecordedDate(left.on, f"the patient's {left.kind}", in_life=left.kind != Departure.Kind.DEATH))
    return sorted(found, key=lambda recorded: recorded.day)


def _days_since_enrolment(model: Any, patient: Patient) -> list[date]:
    return list(model.objects.filter(patient=patient, on__gte=patient.enrolled_on).values_list("on", flat=True))
