"""Whether someone may be enrolled, and on how old a consent."""

from datetime import date

from apps.common.refusals import Refused
from apps.patients.models import Patient
from apps.screening.candidacy import candidacy_of
from doseline.dates import Duration, show_date

_LONGEST_BEFORE_SCREENING = Duration(6, "month")  # an older consent is stale, or a slip in the year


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


def check_consent_is_recent(consented_on: date, screened_on: date) -> None:
    if _LONGEST_BEFORE_SCREENING.after(consented_on) < screened_on:
        raise Refused(
            f"Consent on {show_date(consented_on)} would be more than {_LONGEST_BEFORE_SCREENING} before "
            f"screening, on {show_date(screened_on)}. Check both dates.",
            "on",
        )


def refuse_if(faults: list[str], outcome: str) -> None:
    if faults:
        raise Refused.together([Refused(message) for message in (outcome, *faults)])
