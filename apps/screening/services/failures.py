"""Screen failures, and their reasons."""

from collections.abc import Sequence
from datetime import date

from apps.accounts.models import User
from apps.audit import audited
from apps.common.refusals import Refused
from apps.patients.access import changing_candidate
from apps.patients.models import Patient
from apps.patients.policies import check_since_screening
from apps.screening.models import ScreenFailure
from apps.screening.services.signing import undo_signature
from apps.trials.roles import Can

Cause = ScreenFailure.Cause


def record_failure(
    *, patient: Patient, on: date, cause: Cause, criteria: Sequence[str] = (), details: str = "", by: User
) -> ScreenFailure:
    """`criteria` are the names of those that were not met."""
    with changing_candidate(patient, by, Can.ENROL) as patient:
        if patient.enrolled:
            raise Refused(f"{patient.describe()} is enrolled. Record a withdrawal instead.")
        if patient.screenfailures.exists():
            raise Refused("A screen failure is already recorded. Correct that if it is wrong.")
        failure = ScreenFailure(patient=patient, **_checked(patient, on, cause, criteria, details))
        failure.last_consent = _last_consent(patient)
        undo_signature(patient, "the patient failed screening", by)
        return audited.create(failure, by=by)


def correct_failure(
    *,
    failure: ScreenFailure,
    on: date,
    cause: Cause,
    criteria: Sequence[str],
    details: str,
    reason: str,
    seen: int,
    by: User,
) -> None:
    with changing_candidate(failure.patient, by, Can.ENROL, seen) as patient:
        failure, changes = audited.reread(failure), _checked(patient, on, cause, criteria, details)
        if cause == Cause.DECLINED and failure.cause != cause:
            changes["last_consent"] = _last_consent(patient)
        audited.correct(failure, reason=reason, by=by, **changes)


def void_failure(*, failure: ScreenFailure, reason: str, seen: int, by: User) -> None:
    with changing_candidate(failure.patient, by, Can.ENROL, seen):
        audited.void(audited.reread(failure), reason=reason, by=by)


def _last_consent(patient: Patient) -> int:
    return max(patient.consents.values_list("pk", flat=True), default=0)


def _checked(patient: Patient, on: date, cause: Cause, criteria: Sequence[str], details: str) -> dict[str, object]:
    check_since_screening(patient, on, "on")
    failed = criteria if cause == Cause.INELIGIBLE else ()
    if cause == Cause.INELIGIBLE and not (failed or details.strip()):
        raise Refused("Tick each criterion that was not met, or give details.", "details")
    if cause == Cause.OTHER and not details.strip():
        raise Refused("Say what the reason was.", "details")
    return {"on": on, "cause": cause, "criteria": "\n".join(failed), "details": details}
