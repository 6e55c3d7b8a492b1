"""Where a record is shown, and where site staff correct it."""

from typing import NamedTuple

from apps.audit.models import Record
from apps.patients.models import Patient
from apps.trials.access import Access


class Section(NamedTuple):
    title: str
    route: str


_OVERVIEW = Section("Enrolment and leaving", "patient")
_SECTIONS = {  # by app
    "toxicity": Section("Adverse events", "patient"),
    "followup": Section("Treatment and visits", "patient"),
    "screening": Section("Consent and eligibility", "patient-screening"),
    "crf": Section("Forms", "patient-forms"),
    "schedule": Section("Calendar", "patient-calendar"),
    "radiotherapy": Section("Radiotherapy", "patient-radiotherapy"),
    "expedited": Section("Safety reports", "patient-expedited"),
}
# The route that corrects a record, and the attribute behind each of its arguments. Any other leads to its section.
_FORMS = {
    "patients.patient": ("correct-candidate", {}),
    "patients.departure": ("correct-departure", {"departure": "pk"}),
    "followup.treatment": ("treatment", {}),
    "followup.assessment": ("correct-visit", {"visit": "pk"}),
    "toxicity.adverseevent": ("correct-event", {"event": "pk"}),
    "toxicity.eventdetails": ("event-details", {"event": "event_id"}),
    "toxicity.gradeperiod": ("correct-period", {"period": "pk"}),
    "screening.consent": ("correct-consent", {"consent": "pk"}),
    "screening.checklist": ("checklist", {}),
    "crf.formentry": ("correct-entry", {"entry": "pk"}),
    "schedule.mark": ("correct-mark", {"mark": "pk"}),
    "radiotherapy.plan": ("correct-plan", {"plan": "pk"}),
    "radiotherapy.fraction": ("correct-fraction", {"fraction": "pk"}),
    "radiotherapy.treatmentbreak": ("correct-break", {"pause": "pk"}),
    "expedited.sentreport": ("correct-submission", {"submission": "pk"}),
}


def section_of(record: Record) -> Section:
    return _SECTIONS.get(record._meta.app_label, _OVERVIEW)


def where_to_correct(access: Access, patient: Patient, record: Record, field: str) -> str:
    if record.voided or patient.voided:
        return ""
    route, arguments = _FORMS.get(record._meta.label_lower, (section_of(record).route, {}))
    if patient.enrolled is None and record._meta.app_label not in ("patients", "screening"):
        return ""  # it is left from an enrolment that was voided
    if record == patient and patient.enrolled and field == "enrolled":
        route = "correct-enrolment"
    return access.url(route, patient=patient.pk, **{name: getattr(record, of) for name, of in arguments.items()})
