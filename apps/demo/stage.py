"""What every part of the demo's story shares: the trial, its cast and its dates."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta

from apps.accounts import services as accounts
from apps.accounts.models import User
from apps.audit.audited import revision_of
from apps.audit.signatures import identify
from apps.demo.cast import CAST, PASSWORD
from apps.demo.patients import ENROLMENT, Story
from apps.patients.models import Patient
from apps.trials.models import ProtocolVersion
from apps.trials.roles import SITE_ROLES
from apps.trials.services import protocols, setup

Step = tuple[date, Callable[[], object]]  # it is played with the clock set to its day

# The calendar comes by amendment, before the third cohort. Filling it in for every patient would slow the start.
CALENDAR_DAYS_AGO = 280
_CALENDAR = re.compile(r"^(#.*\n)*calendar:.*\n( .*\n)+\n", re.MULTILINE)


class Stage:
    """Until `open` has been played, only the dates can be used."""

    def __init__(self, files: protocols.ProtocolFiles, today: date) -> None:
        self.files, self.today = files, today
        self._patients: dict[str, Patient] = {}

    def ago(self, days: int) -> date:
        return self.today - timedelta(days=days)

    def day(self, story: Story, day: int) -> date:
        """Counted from the end of that patient's treatment."""
        return self.ago(story.enrolled_days_ago + ENROLMENT - day)

    def patient(self, story: Story) -> Patient:
        """It may be out of date, as a page's is: each service reads it again."""
        known = self._patients.get(story.number)
        if known is None or known.enrolled is None:
            known = self._patients[story.number] = Patient.objects.get(number=story.number)
        return known

    @property
    def revision(self) -> int:
        return revision_of(self.trial.pk)

    def open(self) -> None:
        first = CAST["administrator"]
        token = accounts.offer_first_administrator() or ""
        admin = accounts.create_first_administrator(token=token, name=first.name, email=first.email, password=PASSWORD)
        first_version = replace(self.files, source=_CALENDAR.sub("", self.files.source))
        self.trial = setup.create_trial(files=first_version, first_site="North site", by=admin)
        setup.add_site(trial=self.trial, name="South site", timezone=self.trial.timezone, by=admin)
        self.sites = list(self.trial.sites.all())
        self.users: dict[str, User] = {}
        for part in CAST.values():
            if part.role:
                user, token = accounts.invite(name=part.name, email=part.email, by=admin)
                self.users[part.key] = accounts.accept_invitation(user=user, token=token, password=PASSWORD)
                for site in self.sites if part.role in SITE_ROLES else [None]:
                    setup.add_member(trial=self.trial, user=user, role=part.role, site=site, by=admin)
        self.nurse = self.users["nurse"]
        signing = ("statistician", "principal", "investigator", "dsmb")
        self.signers = {key: identify(self.users[key], PASSWORD) for key in signing}
        self.sign(ProtocolVersion.objects.get(trial=self.trial))

    def sign(self, version: ProtocolVersion) -> None:
        protocols.sign_version(version=version, effective_on=self.trial.today(), signer=self.signers["statistician"])
        protocols.cosign_version(version=version, signer=self.signers["principal"])
