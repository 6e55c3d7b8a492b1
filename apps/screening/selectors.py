from datetime import date

from apps.patients.models import Patient


def has_consent(patient: Patient, consent_id: str, on: date) -> bool:
    """Whether the patient's latest answer by that day was yes, on whichever version of the form."""
    latest = patient.consents.filter(consent_id=consent_id, on__lte=on).last()
    return latest is not None and latest.is_given
