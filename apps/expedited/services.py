"""Recording that a report was sent, and when the site learned of an event."""

from collections.abc import Collection
from dataclasses import asdict, dataclass
from datetime import datetime

from apps.accounts.models import User
from apps.audit import audited
from apps.common import clock
from apps.common.refusals import Refused
from apps.common.templatetags.ui import instant
from apps.expedited.dossiers import Dossier, Report, dossiers_for, open_reports, sent_reports
from apps.expedited.models import Awareness, SentReport
from apps.patients.access import changing
from apps.patients.models import Patient
from apps.toxicity.models import AdverseEvent
from doseline.clinical.reportable import Trigger
from doseline.dates import show_date


@dataclass(frozen=True)
class Sending:
    at: datetime
    recipient: str
    method: str
    reference: str = ""


def open_report(patient: Patient, key: str) -> Report:
    for report in open_reports(dossiers_for(patient)):
        if report.key == key:
            return report
    raise Refused(
        "This report is no longer due, so it cannot be recorded: a colleague has recorded it as sent, or the event has "
        "changed. Check the patient's safety reports and the event's details."
    )


def record_submission(*, patient: Patient, key: str, sending: Sending, by: User) -> SentReport:
    with changing(patient, by) as patient:
        report = open_report(patient, key)
        _check_sending(report, sending)
        event, due = report.dossier.event, report.due
        about = {"name": due.name, "to": due.to, "term": event.term, "grade": report.grade_if_sent(sending.at)}
        sent = SentReport(patient=patient, event=event, recorded_at=clock.now(), **about, **asdict(sending))
        return audited.create(sent, by=by)


def correct_submission(*, submission: SentReport, sending: Sending, reason: str, seen: int, by: User) -> None:
    with changing(submission.patient, by, seen=seen) as patient:
        submission = audited.reread(submission)
        (report,) = (each for each in sent_reports(dossiers_for(patient)) if each.submission == submission)
        _check_sending(report, sending)
        grade, was, now = submission.grade, report.grade_if_sent(submission.at), report.grade_if_sent(sending.at)
        if now and now != was:
            grade = now if now > was else min(grade, now)
        audited.correct(submission, reason=reason, by=by, grade=grade, **asdict(sending))


def void_entry(*, entry: SentReport | Awareness, reason: str, seen: int, by: User) -> None:
    """A report is then due again, or its clock starts when the records imply."""
    with changing(entry.patient, by, seen=seen):
        audited.void(audited.reread(entry), reason=reason, by=by)


def state_awareness(
    *, event: AdverseEvent, rules: Collection[str], at: datetime, reason: str = "", seen: int | None = None, by: User
) -> None:
    """It needs a reason if it gives more time, or changes what was stated before."""
    with changing(event.patient, by, seen=seen) as patient:
        event, revision = audited.reread(event), audited.revision_of(patient.trial_id)
        (dossier,) = (each for each in dossiers_for(patient) if each.event == event)
        met = [trigger for trigger in dossier.triggers if trigger.rule.name in rules]
        if not met or len(met) < len(set(rules)):
            raise Refused("Choose from the rules that the event meets.", "rules")
        for trigger in met:
            _check_moment(dossier, [trigger], at)
            _check_not_yet_reported(dossier, trigger, at)
            stated = dossier.stated.get(trigger.rule.name)
            if stated is None:
                if at > trigger.learned and not reason.strip():
                    raise Refused("Give a reason, because this is later than the records imply.", "reason")
                new = Awareness(patient=patient, event=event, rule=trigger.rule.name, at=at)
                audited.create(new, reason=reason, by=by)
            elif stated.at != at:
                audited.correct(stated, at=at, reason=reason, by=by)
        if audited.revision_of(patient.trial_id) == revision:
            raise Refused("Nothing was changed.")


def _check_sending(report: Report, sending: Sending) -> None:
    dossier, triggers = report.dossier, [each.trigger for each in report.due.clocks]
    if not sending.recipient.strip():
        raise Refused("Enter to whom it was sent.", "recipient")
    if sending.method not in SentReport.Method.values:
        raise Refused("Choose how it was sent.", "method")
    _check_moment(dossier, triggers, sending.at)
    if triggers and all(trigger.rule.name in dossier.stated for trigger in triggers):
        learned = min(trigger.learned for trigger in triggers)
        if sending.at < learned:
            when = instant(learned, dossier.zone.key)
            raise Refused(f"This is before the site learned of it, on {when}. Correct that first if it is wrong.", "on")


def _check_moment(dossier: Dossier, triggers: list[Trigger], at: datetime) -> None:
    if at > (now := clock.now()):
        raise Refused(f"This is in the future. It is {instant(now, dossier.zone.key)} at {dossier.patient.site}.", "on")
    onset = min((trigger.onset for trigger in triggers), default=dossier.patient.enrolled_on)
    if at.astimezone(dossier.zone).date() < onset:
        what = "the event met the rule" if triggers else "the patient was enrolled"
        raise Refused(f"This is before {what}, on {show_date(onset)}.", "on")


def _check_not_yet_reported(dossier: Dossier, trigger: Trigger, at: datetime) -> None:
    for due in (report.due for report in dossier.reports):
        if due.sent and due.sent.at < at and {each.trigger.rule.name for each in due.clocks} == {trigger.rule.name}:
            raise Refused(f"This is after '{due.name}' was sent, on {instant(due.sent.at, dossier.zone.key)}.", "on")
