"""The answers on the eligibility checklist."""

from apps.accounts.models import User
from apps.audit import audited
from apps.common.answers import require_valid
from apps.common.refusals import Outdated, Refused
from apps.patients.access import changing_candidate
from apps.patients.models import Patient
from apps.screening.candidacy import Candidacy, candidacy_of
from apps.screening.models import Checklist
from apps.screening.services.signing import undo_signature
from doseline.clinical.answers import BLANK, Answer, Answers, to_json
from doseline.clinical.sheets import Sheet, is_asked
from doseline.wording import listed


def save_checklist(
    *,
    patient: Patient,
    answers: Answers,
    reason: str = "",
    version_seen: int | None = None,
    seen: int | None = None,
    by: User,
) -> Checklist:
    """`answers` replace those held, and may leave blanks. `version_seen` is the protocol version that asked them."""
    with changing_candidate(patient, by, seen=seen) as patient:
        candidacy = candidacy_of(patient)
        held, version, stored = candidacy.checklist, candidacy.version, to_json(answers)
        if version_seen not in (None, version.number):
            raise Outdated(
                f"Nothing was saved, because protocol version {version.number} came into force after you opened this "
                "form. Check each answer and its unit, then save again.",
                [],
            )
        require_valid(Sheet(candidacy.rules.fields, answers, patient.site.today(), patient.born_on), complete=False)
        if stored == to_json(candidacy.answers):
            raise Refused("Nothing was changed." if held else "Enter at least one answer.")
        if not reason.strip() and (corrected := _corrected(candidacy, answers)):
            raise Refused(f"Give a reason for changing {listed(corrected)}.", "reason")
        undo_signature(patient, "the checklist changed", by)
        if held and held.version.protocol.eligibility.fields == candidacy.rules.fields:
            return audited.update(held, answers=stored, reason=reason, by=by)
        if held:  # it keeps its own version, so that its history keeps its labels and units
            audited.void(held, reason=f"Replaced by the checklist of protocol version {version.number}.", by=by)
        return audited.create(Checklist(patient=patient, version=version, answers=stored), reason=reason, by=by)


def void_checklist(*, checklist: Checklist, reason: str, seen: int, by: User) -> None:
    with changing_candidate(checklist.patient, by, seen=seen) as patient:
        audited.void(audited.reread(checklist), reason=reason, by=by)
        undo_signature(patient, "the checklist was voided", by)


def _corrected(candidacy: Candidacy, answers: Answers) -> list[str]:
    """The labels of the answers whose change needs a reason: after enrolment, any."""
    patient, found = candidacy.patient, []
    for field in candidacy.rules.fields:
        old, new = candidacy.answers.get(field.id, BLANK), answers.get(field.id, BLANK)
        if is_asked(field, patient.born_on) and old != new and (patient.enrolled or not _is_news(old, new)):
            found.append(field.label)
    return found


def _is_news(old: Answer, new: Answer) -> bool:
    """A first answer, a result that was awaited, or a later test."""
    if old.tested_on and new.tested_on:
        return new.tested_on > old.tested_on
    return old.is_blank or (new.is_known and not old.is_known)
