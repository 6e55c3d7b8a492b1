"""Consent: given, and for an optional one also declined or withdrawn."""

from datetime import date

from apps.accounts.models import User
from apps.audit import audited
from apps.common.refusals import Refused
from apps.patients.access import changing_candidate
from apps.patients.models import Patient
from apps.patients.policies import check_not_in_future, died_on
from apps.screening.models import Consent, ScreenFailure
from apps.screening.policies import check_consent_is_recent
from apps.screening.services.signing import undo_signature
from apps.trials.selectors import signed_versions
from doseline.dates import show_date
from doseline.protocol import screening
from doseline.wording import listed


def record_consent(
    *,
    patient: Patient,
    consent_id: str,
    on: date,
    answer: Consent.Answer = Consent.Answer.GIVEN,
    version: str | None = None,
    seen: int | None = None,
    by: User,
) -> Consent:
    """`version` is the one printed on the form that was signed. None means the one in force on that day."""
    with changing_candidate(patient, by, seen=seen) as patient:
        consent = Consent(patient=patient, consent_id=consent_id, answer=answer, on=on)
        asked, consent.version = _checked(consent, version)
        consent.title = asked.title
        audited.create(consent, by=by)
        if not asked.optional:
            undo_signature(patient, "the consent changed", by)
        return consent


def correct_consent(
    *, consent: Consent, on: date, answer: Consent.Answer, version: str, reason: str, seen: int, by: User
) -> None:
    with changing_candidate(consent.patient, by, seen=seen) as patient:
        consent = audited.reread(consent)
        consent.on, consent.answer = on, answer
        asked, version = _checked(consent, version)
        audited.correct(consent, on=on, answer=answer, version=version, reason=reason, by=by)
        if not asked.optional:
            undo_signature(patient, "the consent was corrected", by)


def void_consent(*, consent: Consent, reason: str, seen: int, by: User) -> None:
    with changing_candidate(consent.patient, by, seen=seen) as patient:
        consent = audited.reread(consent)
        audited.void(consent, reason=reason, by=by)
        if not is_optional(consent):
            undo_signature(patient, "the consent was voided", by)


def is_optional(consent: Consent) -> bool:
    return _forms_until(consent)[-1].optional


def _forms_until(consent: Consent) -> list[screening.Consent]:
    """The consent as each version of the protocol has had it, up to its date."""
    versions = signed_versions(consent.patient.trial).filter(effective_on__lte=consent.on)
    forms = [each for version in versions for each in version.protocol.consents if each.id == consent.consent_id]
    if not forms:
        raise Refused(f"No protocol with this consent was in force on {show_date(consent.on)}.", "on")
    return forms


def _checked(consent: Consent, version: str | None) -> tuple[screening.Consent, str]:
    """What the protocol asked for on that day, and the version to keep."""
    patient, on = consent.patient, consent.on
    check_not_in_future(patient, on, "on")
    forms = _forms_until(consent)
    check_consent_is_recent(on, patient.screened_on)
    asked = forms[-1]
    others = patient.consents.filter(consent_id=consent.consent_id, on__lte=on).exclude(pk=consent.pk)
    before = others.last()
    if consent.is_given:
        if (died := died_on(patient)) and on > died:
            raise Refused(f"{show_date(on)} is after the patient's death, on {show_date(died)}.", "on")
        version = _known_version(forms, version, on)
        if before and before.is_given and before.version == version and (asked.optional or not _is_ended(before)):
            raise Refused(f"This consent is already recorded, on {show_date(before.on)}. Correct that if it is wrong.")
        return asked, version
    if not asked.optional:
        instead = "a withdrawal" if patient.enrolled else "a screen failure"
        raise Refused(f"Nobody can take part without this consent. Record {instead} instead.", "answer")
    if consent.answer == Consent.Answer.WITHDRAWN and not (before and before.is_given):
        raise Refused(f"There was no consent to withdraw on {show_date(on)}.", "answer")
    return asked, ""


def _is_ended(consent: Consent) -> bool:
    return any(failure.ends(consent) for failure in ScreenFailure.with_voided.filter(patient=consent.patient))


def _known_version(forms: list[screening.Consent], version: str | None, on: date) -> str:
    """A form that has been replaced can be recorded, since it is what was signed. It is not current consent."""
    if version is None:
        return forms[-1].version or ""
    version, known = version.strip(), list(dict.fromkeys(form.version for form in forms if form.version))
    if forms[-1].version and version not in known:
        raise Refused(f"Enter a version that the protocol had issued by {show_date(on)}: {listed(known)}.", "version")
    return version
