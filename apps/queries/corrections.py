"""Where site staff correct a queried value."""

from contextlib import suppress

from django.urls import NoReverseMatch

from apps.audit.models import Record
from apps.patients.models import Patient
from apps.trials.access import Access

# By the trail's name for a record: the route that corrects it, and the argument that takes the record.
_FORMS = {
    "followup.treatment": ("treatment", ""),
    "followup.assessment": ("correct-visit", "visit"),
    "patients.departure": ("correct-departure", "departure"),
    "toxicity.adverseevent": ("correct-event", "event"),
    "toxicity.gradeperiod": ("correct-period", "period"),
    "crf.formentry": ("correct-entry", "entry"),
    "radiotherapy.plan": ("correct-plan", "plan"),
    "radiotherapy.fraction": ("correct-fraction", "fraction"),
    "radiotherapy.treatmentbreak": ("correct-break", "pause"),
    "expedited.sentreport": ("correct-submission", "submission"),
    "schedule.mark": ("correct-mark", "mark"),
    "screening.consent": ("correct-consent", "consent"),
}
# For any other record, the patient's tab that shows its app's.
_TABS = {
    "screening": "patient-screening",
    "crf": "patient-forms",
    "schedule": "patient-calendar",
    "radiotherapy": "patient-radiotherapy",
    "expedited": "patient-expedited",
}


def where_to_correct(access: Access, patient: Patient, record: Record) -> str:
    if record.voided or patient.voided:
        return ""
    tab = _TABS.get(record._meta.app_label, "patient") if patient.enrolled else "patient-screening"
    route, argument = _FORMS.get(record._meta.label_lower, (tab, ""))
    with suppress(NoReverseMatch):
        return access.url(route, patient=patient.pk, **({argument: record.pk} if argument else {}))
    return ""
