from datetime import date
from functools import lru_cache

from django.db import models
from django.db.models import Q

from apps.accounts.models import User
from apps.audit.chain import digest_of
from apps.audit.models import Record, Signature, Trail
from apps.common import clock
from apps.trials.roles import SITE_ROLES, Role
from doseline.protocol.loading import parse_protocol
from doseline.protocol.schema import Protocol

LIVE = Q(voided=False)


class Trial(Record):
    trail = models.OneToOneField(Trail, models.PROTECT, primary_key=True)
    code = models.CharField(max_length=40)
    slug = models.SlugField(unique=True, editable=False)
    title = models.CharField(max_length=200)
    timezone = models.CharField(max_length=64)  # instants are shown in it

    class Meta:
        ordering = ["code"]

    def owner(self) -> tuple[int, int | None]:
        return self.trail_id, None

    def today(self) -> date:
        """The latest date among the sites."""
        return max(site.today() for site in self.sites.all())


class TrialRecord(Record):
    trial = models.ForeignKey(Trial, models.PROTECT, related_name="%(class)ss")

    class Meta:
        abstract = True

    def owner(self) -> tuple[int, int | None]:
        return self.trial_id, None


class Site(TrialRecord):
    name = models.CharField(max_length=200)
    timezone = models.CharField("time zone", max_length=64)

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["trial", "name"], condition=LIVE, name="one_site_per_name")]

    def __str__(self) -> str:
        return self.name

    def today(self) -> date:
        return clock.today(self.timezone)


class Membership(TrialRecord):
    """One role of one person, at one site or throughout the trial. Voiding it ends it."""

    user = models.ForeignKey(User, models.PROTECT, related_name="memberships")
    role = models.CharField(max_length=30, choices=Role)
    site = models.ForeignKey(Site, models.PROTECT, null=True, related_name="+")

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(role__in=SITE_ROLES, site__isnull=False) | (~Q(role__in=SITE_ROLES) & Q(site=None)),
                name="site_roles_have_a_site",
            )
        ]

    def describe(self) -> str:
        return f"{self.user} as {self.get_role_display()}" + (f" at {self.site}" if self.site else "")


class ProtocolVersion(TrialRecord):
    """A protocol file, whose text never changes. It governs from its date, once both signatures are on it."""

    number = models.PositiveIntegerField()
    source = models.TextField(editable=False)
    attachments = models.JSONField(editable=False)
    summary = models.TextField(blank=True)
    effective_on = models.DateField(null=True)
    signature = models.OneToOneField(Signature, models.PROTECT, null=True, related_name="+")
    cosignature = models.OneToOneField(Signature, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["trial", "number"], condition=LIVE, name="one_version_number")]

    def describe(self) -> str:
        return f"Protocol version {self.number}"

    @property
    def protocol(self) -> Protocol:
        return _parsed(self.source, tuple(sorted(self.attachments.items())))

    @property
    def digest(self) -> str:
        return digest_of([self.number, self.source, self.attachments, str(self.effective_on)])


@lru_cache(maxsize=256)
def _parsed(source: str, attachments: tuple[tuple[str, str], ...]) -> Protocol:
    return parse_protocol(source, attachments=dict(attachments))
