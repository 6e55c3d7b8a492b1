"""Whether someone may be enrolled."""

from datetime import date

from apps.common.refusals import Refused
from apps.patients.models import Patient
from apps.screening.candidacy import candidacy_of
from doseline.dates import show_date


def check_can_enrol(patient: Patient, on: date) -> None:
    """Judges everything again on the day of enrolment, and names each thing that fails. Call it under the lock."""
    candidacy = candidacy_of(patient).at(on)
    faults = candidacy.faults
    if candidacy.attestation is None:
        faults.append("No investigator has signed that the patient is eligible.")
    elif not candidacy.is_signed:
        faults.append(
            "The signature of eligibility was for other criteria or consent. An investigator must sign again."
        )
    refuse_if(faults, f"{patient.describe()} cannot be enrolled on {show_date(on)}.")


def refuse_if(faults: list[str], outcome: str) -> None:
    if faults:
        raise Refused.together([Refused(message) for message in (outcome, *faults)])
