"""Entering, correcting and voiding the protocol's forms."""

from copy import copy
from datetime import date

from apps.accounts.models import User
from apps.audit import audited
from apps.common.answers import require_valid
from apps.common.refusals import Faults, Outdated, Refused
from apps.crf.models import FormEntry, forms_of
from apps.crf.policies import check_date, check_not_entered_yet
from apps.crf.selectors import entry_versions
from apps.patients.access import changing
from apps.patients.models import Patient
from apps.trials.models import ProtocolVersion
from apps.trials.selectors import signed_versions
from doseline.clinical.answers import Answers, to_json
from doseline.clinical.sheets import Sheet


def record_entry(
    *, patient: Patient, form: str, on: date, answers: Answers, version_seen: int | None = None, by: User
) -> FormEntry:
    """`version_seen` is the number of the protocol version whose fields and units the user was shown."""
    with changing(patient, by) as patient:
        if (version := entry_versions(patient.trial).get(form)) is None:
            raise Refused("The protocol has no such form.")
        if version_seen is not None and version_seen != version.number:
            _require_same_form(form, version, version_seen)
        entry = FormEntry(patient=patient, form=form, on=on, version=version, answers=to_json(answers))
        _check(entry, answers, has_new_date=True)
        return audited.create(entry, by=by)


def correct_entry(*, entry: FormEntry, on: date, answers: Answers, reason: str, seen: int, by: User) -> None:
    """A date that is kept is not judged again, so a consent withdrawn since does not lock a mistake in."""
    with changing(entry.patient, by, seen=seen) as patient:
        entry = audited.reread(entry)
        corrected = copy(entry)
        corrected.patient, corrected.on, corrected.answers = patient, on, to_json(answers)
        _check(corrected, answers, has_new_date=on != entry.on)
        audited.correct(entry, on=on, answers=corrected.answers, reason=reason, by=by)


def void_entry(*, entry: FormEntry, reason: str, seen: int, by: User) -> None:
    with changing(entry.patient, by, seen=seen):
        audited.void(audited.reread(entry), reason=reason, by=by)


def _require_same_form(form: str, version: ProtocolVersion, number_seen: int) -> None:
    seen = signed_versions(version.trial).filter(number=number_seen).first()
    if seen is None or forms_of(seen).get(form) != forms_of(version)[form]:
        raise Outdated(
            f"Nothing was saved, because {version.describe().lower()} changed this form after you opened it. "
            "Check each answer against its question and unit, then save again.",
            [],
        )


def _check(entry: FormEntry, answers: Answers, *, has_new_date: bool) -> None:
    patient, faults = entry.patient, Faults()
    if has_new_date:
        with faults.gathered():
            check_date(entry)
    with faults.gathered():
        require_valid(Sheet(entry.definition.fields, answers, entry.on, patient.born_on), today=patient.site.today())
        if not entry.answers:
            raise Refused("Answer at least one question.")
    with faults.gathered():
        check_not_entered_yet(entry)
    faults.refuse_if_any()
