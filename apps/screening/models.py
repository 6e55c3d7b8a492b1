from typing import Any

from django.db import models

from apps.audit.models import Part, Signature
from apps.common.answers import parts
from apps.patients.models import PatientRecord
from apps.trials.models import LIVE, ProtocolVersion


class Consent(PatientRecord):
    """What a patient said about one of the protocol's consents, on one day. The latest answer stands."""

    class Answer(models.TextChoices):
        GIVEN = "given", "Given"
        DECLINED = "declined", "Declined"
        WITHDRAWN = "withdrawn", "Withdrawn"

    consent_id = models.CharField(max_length=40, editable=False)
    title = models.CharField(max_length=200, editable=False)
    answer = models.CharField(max_length=20, choices=Answer)
    on = models.DateField("date")
    version = models.CharField("version of the form", max_length=200, blank=True)

    class Meta:
        ordering = ["on", "id"]

    def describe(self) -> str:
        return self.title

    @property
    def is_given(self) -> bool:
        return self.answer == self.Answer.GIVEN


class Checklist(PatientRecord):
    """The answers that the eligibility criteria are judged on. It may be incomplete."""

    version = models.ForeignKey(ProtocolVersion, models.PROTECT, related_name="+")  # whose fields it answers
    answers = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["patient"], condition=LIVE, name="one_checklist")]

    def describe(self) -> str:
        return "Eligibility checklist"

    def parts(self, field: str, value: Any) -> list[Part]:
        return [Part(*part) for part in parts(self.version.protocol.eligibility.fields, value)]


class Attestation(PatientRecord):
    """An investigator's signature that the patient was eligible on a day. Its digest says on what grounds."""

    version = models.ForeignKey(ProtocolVersion, models.PROTECT, related_name="+")
    on = models.DateField("eligible on")
    signature = models.OneToOneField(Signature, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["patient"], condition=LIVE, name="one_attestation")]

    def describe(self) -> str:
        return "Signature of eligibility"


class ScreenFailure(PatientRecord):
    """Why a candidate will not be enrolled. Voiding it returns them to screening."""

    class Cause(models.TextChoices):
        INELIGIBLE = "ineligible", "Not eligible"
        DECLINED = "declined", "Declined to take part"
        OTHER = "other", "Another reason"

    on = models.DateField("date")
    cause = models.CharField("reason", max_length=20, choices=Cause)
    criteria = models.TextField("criteria not met", blank=True)  # their names, one to a line
    details = models.TextField(blank=True)
    last_consent = models.BigIntegerField(default=0, editable=False)  # the id of the newest when this was recorded

    class Meta:
        constraints = [models.UniqueConstraint(fields=["patient"], condition=LIVE, name="one_screen_failure")]

    def describe(self) -> str:
        return "Screen failure"

    @property
    def failed(self) -> list[str]:
        return self.criteria.splitlines()

    def ends(self, consent: Consent) -> bool:
        """A refusal to take part outlasts its voiding. Only a consent recorded since, and no older, overcomes it."""
        return self.cause == self.Cause.DECLINED and (consent.pk <= self.last_consent or consent.on < self.on)
