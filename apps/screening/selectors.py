from datetime import date

from apps.patients.models import Patient
from apps.screening.models import Consent


def latest_answer(patient: Patient, consent_id: str, on: date) -> Consent | None:
    """It makes no query if the patient's `consents` are prefetched."""
    by_then = [each for each in patient.consents.all() if each.consent_id == consent_id and each.on <= on]
    return by_then[-1] if by_then else None


def has_consent(patient: Patient, consent_id: str, on: date) -> bool:
    """Whether the patient's latest answer by that day was yes, on whichever version of the form."""
    latest = latest_answer(patient, consent_id, on)
    return latest is not None and latest.is_given
