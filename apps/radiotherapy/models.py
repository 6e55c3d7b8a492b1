"""Doses are kept as decimal text, in Gy, so that the trail and the checks see exactly what was typed."""

from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db import models
from django.db.models import F, Q

from apps.audit.chain import digest_of
from apps.audit.models import Part, Signature
from apps.patients.models import PatientRecord
from apps.trials.models import LIVE, ProtocolVersion
from doseline.clinical.radiotherapy_plans import Check, Measure, check_plan
from doseline.dates import show_date, show_span
from doseline.protocol.radiotherapy import Amount, Radiotherapy


class Plan(PatientRecord):
    version = models.ForeignKey(ProtocolVersion, models.PROTECT, related_name="+")  # in force on the plan's date
    name = models.CharField(max_length=60)
    on = models.DateField("date of the plan")
    planned_fractions = models.PositiveIntegerField("number of fractions")
    dose = models.CharField("dose per fraction (Gy)", max_length=20)
    takes_over = models.BooleanField("takes over from the earlier plans")
    circumstances = models.JSONField()
    figures = models.JSONField()  # by `Measure.key`; one that is missing is left out

    class Meta:
        ordering = ["on", "id"]

    def describe(self) -> str:
        return f"Radiotherapy plan “{self.name}”"

    def parts(self, field: str, value: Any) -> list[Part]:
        if field == "circumstances":
            return [Part(digest_of(text)[:12], text, "yes" if is_so else "no") for text, is_so in value.items()]
        return [
            Part(digest_of(measure.key)[:12], str(measure), str(Amount(number, measure.unit)))
            for measure, number in _measured(value).items()
        ]

    @cached_property
    def checks(self) -> list[Check]:
        rules = self.version.protocol.radiotherapy or Radiotherapy()
        return check_plan(rules, _measured(self.figures), self.circumstances)

    @property
    def digest(self) -> str:
        """What an investigator's signature binds."""
        prescription = [self.planned_fractions, self.dose]
        return digest_of([self.pk, self.version.digest, prescription, self.circumstances, self.figures])


def _measured(figures: dict[str, str]) -> dict[Measure, Decimal]:
    return {Measure.from_key(key): Decimal(text) for key, text in figures.items()}


class PlanAcceptance(PatientRecord):
    """An investigator's signature on a plan that is not shown to meet every constraint."""

    plan = models.ForeignKey(Plan, models.PROTECT, related_name="+")
    reason = models.TextField()
    signature = models.OneToOneField(Signature, models.PROTECT, related_name="+")
    last_fraction = models.BigIntegerField(editable=False)  # the id of the plan's latest entry at signing, or 0

    class Meta:
        constraints = [models.UniqueConstraint(fields=["plan"], condition=LIVE, name="one_acceptance_per_plan")]

    def describe(self) -> str:
        return f"Acceptance of the plan “{self.plan.name}”"


class Fraction(PatientRecord):
    attended = "a fraction"

    plan = models.ForeignKey(Plan, models.PROTECT, related_name="+")
    plan_name = models.CharField("plan", max_length=60)  # as it was on entry, for the history
    on = models.DateField("date")
    time = models.CharField(max_length=5, blank=True)  # HH:MM at the site
    dose = models.CharField("dose (Gy)", max_length=20)

    class Meta:
        ordering = ["on", "time", "id"]

    def describe(self) -> str:
        return f"Fraction of {show_date(self.on)}" + (f" at {self.time}" if self.time else "")


class TreatmentBreak(PatientRecord):
    class Cause(models.TextChoices):
        TOXICITY = "toxicity", "Toxicity"
        ILLNESS = "illness", "Illness"
        MACHINE = "machine", "Holiday or machine"
        SOCIAL = "social", "Social or logistical"

    first_day = models.DateField()
    last_day = models.DateField(null=True)
    cause = models.CharField(max_length=20, choices=Cause)
    details = models.TextField(blank=True)

    class Meta:
        ordering = ["first_day"]
        constraints = [
            models.CheckConstraint(
                condition=Q(last_day=None) | Q(last_day__gte=F("first_day")), name="break_ends_after_start"
            )
        ]

    @property
    def is_medical(self) -> bool:
        return self.cause in (self.Cause.TOXICITY, self.Cause.ILLNESS)

    @property
    def span(self) -> str:
        return show_span(self.first_day, self.last_day) if self.last_day else f"since {show_date(self.first_day)}"

    def describe(self) -> str:
        return f"Break in radiotherapy, {self.span}"
