from django.db import models

from apps.accounts.models import User
from apps.trials.models import Trial


class Notification(models.Model):
    """One message to one person about one cause. It is derived, holds no patient data, and is not in the trail."""

    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    trial = models.ForeignKey(Trial, models.PROTECT, null=True, related_name="+")  # none for a digest
    cause = models.CharField(max_length=64)  # a digest of it
    subject = models.CharField(max_length=300)
    text = models.TextField()
    path = models.CharField(max_length=200)
    at = models.DateTimeField()
    send_at = models.DateTimeField(null=True, db_index=True)  # the next attempt; none once sent, or never to be
    attempts = models.PositiveIntegerField(default=0)
    sent_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["user", "cause"], name="one_notification_per_cause")]


class Survey(models.Model):
    """When a trial was last searched for causes."""

    trial = models.OneToOneField(Trial, models.PROTECT, related_name="+")
    revision = models.PositiveIntegerField()
    at = models.DateTimeField()


class DigestDay(models.Model):
    """The last day for which a person's digest was considered, whether or not there was anything to say."""

    user = models.OneToOneField(User, models.PROTECT, related_name="+")
    day = models.DateField()
