"""The investigator's signature of eligibility."""

from datetime import date

from apps.accounts.models import User
from apps.audit import audited
from apps.audit.signatures import Signer, sign
from apps.common.refusals import Outdated, Refused
from apps.patients.access import changing_candidate
from apps.patients.models import Patient
from apps.patients.policies import check_since_screening
from apps.screening.candidacy import candidacy_of
from apps.screening.models import Attestation
from apps.screening.policies import refuse_if
from apps.trials.roles import Can
from doseline.dates import show_date


def sign_eligibility(
    *, patient: Patient, on: date | None = None, digest: str, seen: int, signer: Signer[User]
) -> Attestation:
    """`digest` is that of what the investigator was shown. `on` is today, except for an enrolment recorded late."""
    by = signer.user
    with changing_candidate(patient, by, Can.ATTEST, seen) as patient:
        _check_not_used(patient)
        on = on or patient.site.today()
        check_since_screening(patient, on, "")
        candidacy = candidacy_of(patient).at(on)
        if candidacy.digest != digest:
            raise Outdated("Nothing was signed, because the criteria changed after you opened this page.", [])
        refuse_if(candidacy.faults, f"Nothing was signed: the patient is not shown to be eligible on {show_date(on)}.")
        if candidacy.is_signed:
            raise Refused("Eligibility is already signed.")
        undo_signature(patient, "a new signature replaces it", by)
        meaning = (
            f"Confirms that patient {patient.number} was eligible on {show_date(on)}, "
            f"under protocol version {candidacy.version.number}"
        )
        signature = sign(patient.trial_id, signer, meaning=meaning, digest=digest)
        return audited.create(
            Attestation(patient=patient, version=candidacy.version, on=on, signature=signature), by=by
        )


def void_signature(*, attestation: Attestation, reason: str, seen: int, by: User) -> None:
    with changing_candidate(attestation.patient, by, Can.ATTEST, seen) as patient:
        _check_not_used(patient)
        audited.void(audited.reread(attestation), reason=reason, by=by)


def undo_signature(patient: Patient, because: str, by: User) -> None:
    """A signature that an enrolment has used stays, whatever is corrected later."""
    if patient.enrolled is None and (signed := patient.attestations.first()):
        audited.void(signed, reason=f"Undone, because {because}.", by=by)


def _check_not_used(patient: Patient) -> None:
    if patient.enrolled:
        raise Refused(f"{patient.describe()} is enrolled, so the signature of eligibility cannot change.")
