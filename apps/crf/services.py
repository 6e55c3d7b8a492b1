"""Entering, correcting and voiding the protocol's forms."""

from datetime import date

from apps.accounts.models import User
from apps.audit import audited
from apps.common.answers import require_valid
from apps.common.refusals import Refused
from apps.crf.models import FormEntry
from apps.patients.access import changing
from apps.patients.models import Patient
from apps.patients.policies import check_not_in_future
from apps.trials.selectors import require_version
from doseline.clinical.answers import Answers, to_json
from doseline.clinical.sheets import Sheet


def record_entry(*, patient: Patient, form: str, on: date, answers: Answers, by: User) -> FormEntry:
    with changing(patient, by) as patient:
        check_not_in_future(patient, on, "on")
        version = require_version(patient.trial, max(on, patient.enrolled_on))
        if form not in (each.id for each in version.protocol.forms):
            raise Refused(f"{version.describe()} has no such form.")
        entry = FormEntry(patient=patient, form=form, on=on, version=version, answers=to_json(answers))
        require_valid(Sheet(entry.definition.fields, answers, on), today=patient.site.today())
        return audited.create(entry, by=by)
