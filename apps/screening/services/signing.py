"""The investigator's signature of eligibility."""

from apps.accounts.models import User
from apps.audit import audited
from apps.patients.models import Patient


def undo_signature(patient: Patient, because: str, by: User) -> None:
    """A signature that an enrolment has used stays, whatever is corrected later."""
    if patient.enrolled is None and (signed := patient.attestations.first()):
        audited.void(signed, reason=f"Undone, because {because}.", by=by)
