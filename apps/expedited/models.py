"""What is due is never stored: `dossiers.py` derives it. Only what staff say of it is."""

from django.db import models

from apps.patients.models import PatientRecord
from apps.toxicity.models import AdverseEvent
from apps.trials.models import LIVE


class Awareness(PatientRecord):
    """Staff's word on when the site learned that an event met a rule."""

    event = models.ForeignKey(AdverseEvent, models.PROTECT, related_name="+")
    rule = models.CharField(max_length=200, editable=False)
    at = models.DateTimeField("learned at")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["event", "rule"], condition=LIVE, name="one_awareness_per_rule")]

    def describe(self) -> str:
        return f"When the site learned of {self.event.term} ({self.rule})"


class SentReport(PatientRecord):
    """A submission. It keeps the event's term and worst grade as they were, since the event may be corrected."""

    class Method(models.TextChoices):
        TELEPHONE = "telephone", "Telephone"
        EMAIL = "email", "E-mail"
        ONLINE = "online", "Online system"
        FAX = "fax", "Fax"
        POST = "post", "Post or courier"

    event = models.ForeignKey(AdverseEvent, models.PROTECT, related_name="+")
    name = models.CharField(max_length=200, editable=False)
    to = models.CharField(max_length=200, editable=False)
    term = models.CharField(max_length=200, editable=False)
    grade = models.PositiveSmallIntegerField(editable=False)
    recorded_at = models.DateTimeField(editable=False)
    at = models.DateTimeField("sent at")
    recipient = models.CharField("sent to", max_length=200)
    method = models.CharField("sent by", max_length=20, choices=Method)
    reference = models.CharField(max_length=200, blank=True)

    class Meta:
        ordering = ["id"]

    def describe(self) -> str:
        return f"{self.name} on {self.term}"
