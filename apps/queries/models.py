from django.db import models
from django.db.models import Q

from apps.accounts.models import User
from apps.patients.models import Patient
from apps.trials.models import TrialRecord


class Query(TrialRecord):
    """A question about one value.

    It is no `PatientRecord`, so its entries have no subject: they change nothing about the patient, and must not make
    a form that is open on that patient out of date.
    """

    class State(models.TextChoices):
        OPEN = "open", "Open"
        ANSWERED = "answered", "Answered"
        CLOSED = "closed", "Closed"

    patient = models.ForeignKey(Patient, models.PROTECT, related_name="+")
    number = models.PositiveIntegerField(editable=False)
    record_type = models.CharField(max_length=100, editable=False)
    record_id = models.BigIntegerField(editable=False)
    field = models.TextField(editable=False)  # the key of a `Part`
    record_label = models.TextField(editable=False)  # both labels are as they were when it was raised
    field_label = models.TextField(editable=False)
    is_automatic = models.BooleanField(default=False, editable=False)
    state = models.CharField(max_length=20, choices=State, default=State.OPEN)

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["trial", "number"], name="one_query_per_number"),
            models.UniqueConstraint(
                fields=["record_type", "record_id", "field"],
                condition=Q(is_automatic=True),
                name="one_automatic_query_per_cause",
            ),
        ]

    def describe(self) -> str:
        return f"Query {self.number}"

    @property
    def about(self) -> str:
        return f"{self.field_label} ({self.record_label})"

    @property
    def is_closed(self) -> bool:
        return self.state == self.State.CLOSED

    @property
    def thread(self) -> list["Message"]:
        return list(self.replies.all())


class Message(TrialRecord):
    """One step in a query's thread, with the value as it then stood."""

    class Kind(models.TextChoices):
        RAISED = "raised", "Raised"
        ANSWERED = "answered", "Answered"
        SENT_BACK = "sent-back", "Sent back"
        CLOSED = "closed", "Closed"
        REOPENED = "reopened", "Opened again"

    query = models.ForeignKey(Query, models.PROTECT, related_name="replies")
    kind = models.CharField(max_length=20, choices=Kind, editable=False)
    text = models.TextField(blank=True)
    value = models.TextField(editable=False)
    author = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")  # None is Doseline
    author_name = models.CharField(max_length=200, editable=False)
    at = models.DateTimeField(editable=False)

    class Meta:
        ordering = ["id"]

    def describe(self) -> str:
        return f"Query {self.query.number}, {self.get_kind_display().lower()}"
