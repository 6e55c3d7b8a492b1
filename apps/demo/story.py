"""Plays two years of a trial through the real services, so that it reaches today with accrual suspended."""

from collections.abc import Callable, Iterator
from datetime import date, datetime, time, timedelta
from functools import partial
from zoneinfo import ZoneInfo

from django.db import transaction

from apps.accounts import services as accounts
from apps.accounts.models import User
from apps.audit.audited import revision_of
from apps.audit.signatures import identify
from apps.common import clock
from apps.decisions.choices import choices_of
from apps.decisions.live import read_live
from apps.decisions.models import BoardReview
from apps.decisions.services.board import record_review
from apps.decisions.services.enrolment import available_places, enrol
from apps.decisions.services.signing import sign_decision
from apps.demo.cast import CAST, PASSWORD
from apps.demo.patients import COHORTS, ENROLMENT, TREATMENT_DAYS, Story
from apps.followup.cases import case_of
from apps.followup.services.rulings import rule_on_dlt
from apps.followup.services.treatment import record_treatment
from apps.followup.services.visits import GradeToday, ongoing_periods, record_visit, report_event, report_grade
from apps.patients.models import Patient
from apps.toxicity.services.entry import NewEvent
from apps.trials.models import ProtocolVersion, Trial
from apps.trials.roles import SITE_ROLES
from apps.trials.services import protocols, setup
from doseline.dates import show_date

Step = tuple[date, Callable[[], object]]
_OPENED_DAYS_AGO = 760
_REVIEWED_DAYS_AGO = (380, 120)


@transaction.atomic
def load_demo() -> None:
    if Trial.objects.exists():
        return
    files = protocols.ProtocolFiles.example("hn-proton")
    zone = files.checked().timezone
    play = _Play(files, clock.today(zone))
    for position, (day, step) in enumerate(sorted(play.steps(), key=lambda step: step[0])):
        with clock.pretend(datetime.combine(day, time(9), ZoneInfo(zone)) + timedelta(minutes=position * 4)):
            step()


class _Play:
    def __init__(self, files: protocols.ProtocolFiles, today: date) -> None:
        self.files, self.today = files, today

    def steps(self) -> Iterator[Step]:
        yield self._ago(_OPENED_DAYS_AGO), self._open
        for cohort in COHORTS:
            yield self._ago(cohort[0].enrolled_days_ago + 2), self._sign
            for story in cohort:
                yield from self._steps_of(story)
        yield from ((self._ago(days), self._review) for days in _REVIEWED_DAYS_AGO)

    def _ago(self, days: int) -> date:
        return self.today - timedelta(days=days)

    def _steps_of(self, story: Story) -> Iterator[Step]:
        start, end = self._day(story, -TREATMENT_DAYS), self._day(story, 0)
        yield self._day(story, ENROLMENT), partial(self._enrol, story)
        yield start, lambda: record_treatment(patient=_patient(story), started_on=start, by=self.nurse)
        why = story.stopped_because
        finish = partial(record_treatment, started_on=start, ended_on=end, completed=not why, stopped_because=why)
        yield end, lambda: finish(patient=_patient(story), by=self.nurse)
        for previous, visit in zip((ENROLMENT, *story.visits), story.visits, strict=False):
            yield self._day(story, visit), partial(self._visit, story, previous, visit)
            yield self._day(story, visit + 1), partial(self._confirm_dlt, story)

    def _day(self, story: Story, day: int) -> date:
        return self._ago(story.enrolled_days_ago + ENROLMENT - day)

    def _open(self) -> None:
        first = CAST["administrator"]
        token = accounts.offer_first_administrator() or ""
        admin = accounts.create_first_administrator(token=token, name=first.name, email=first.email, password=PASSWORD)
        self.trial = setup.create_trial(files=self.files, first_site="North site", by=admin)
        setup.add_site(trial=self.trial, name="South site", timezone=self.trial.timezone, by=admin)
        self.sites = list(self.trial.sites.all())
        users: dict[str, User] = {}
        for part in CAST.values():
            if part.role:
                user, token = accounts.invite(name=part.name, email=part.email, by=admin)
                users[part.key] = accounts.accept_invitation(user=user, token=token, password=PASSWORD)
                for site in self.sites if part.role in SITE_ROLES else [None]:
                    setup.add_member(trial=self.trial, user=user, role=part.role, site=site, by=admin)
        self.nurse = users["nurse"]
        signing = ("statistician", "principal", "investigator", "dsmb")
        self.signers = {key: identify(users[key], PASSWORD) for key in signing}
        version = ProtocolVersion.objects.get(trial=self.trial)
        protocols.sign_version(version=version, effective_on=self.trial.today(), signer=self.signers["statistician"])
        protocols.cosign_version(version=version, signer=self.signers["principal"])

    def _sign(self) -> None:
        live = read_live(self.trial)
        choice, signer = choices_of(live)[0].key, self.signers["statistician"]
        sign_decision(trial=self.trial, basis=live.basis, seen=live.trail.revision, choice=choice, signer=signer)

    def _review(self) -> None:
        live = read_live(self.trial)
        record_review(
            trial=self.trial,
            verdict=BoardReview.Verdict.CONTINUE,
            reason="Scheduled review of the synthetic data. No safety rule has fired.",
            basis=live.basis,
            seen=live.trail.revision,
            signer=self.signers["dsmb"],
        )

    def _enrol(self, story: Story) -> None:
        places = available_places(read_live(self.trial))
        enrol(site=self.sites[story.site], number=story.number, places_seen=places.pk, by=self.nurse)

    def _visit(self, story: Story, previous: int, visit: int) -> None:
        """The form takes each event's last change since the previous visit. Any before it were phoned in."""
        patient = _patient(story)
        changes: dict[str, NewEvent] = {}
        for event in story.events:
            for day in (day for day in event.grades if previous < day <= visit):
                if event.term in changes:
                    self._report(patient, changes[event.term])
                since = show_date(self._day(story, day))
                changes[event.term] = NewEvent(event.term, event.grades[day], since, attribution=event.attribution)
        ongoing = {}
        for period in ongoing_periods(patient):
            change = changes.pop(period.event.term, None)
            ongoing[period.pk] = GradeToday(change.grade, change.began) if change else GradeToday(period.grade)
        on, new = self._day(story, visit), dict(enumerate(changes.values()))
        record_visit(patient=patient, on=on, ongoing=ongoing, new=new, no_new_toxicity=not new, by=self.nurse)

    def _report(self, patient: Patient, change: NewEvent) -> None:
        for period in ongoing_periods(patient):
            if period.event.term == change.term:
                seen = revision_of(self.trial.pk)
                return report_grade(period=period, grade=change.grade, since=change.began, seen=seen, by=self.nurse)
        return report_event(patient=patient, new=change, by=self.nurse)

    def _confirm_dlt(self, story: Story) -> None:
        for period in case_of(_patient(story)).dlts_to_confirm[:1]:
            reason, seen = "Checked against the clinic note.", revision_of(self.trial.pk)
            rule_on_dlt(period=period, counts=True, reason=reason, seen=seen, signer=self.signers["investigator"])


def _patient(story: Story) -> Patient:
    return Patient.objects.get(number=story.number)
