from typing import Any

from django.db import models
from django.db.models import Q

from apps.audit.models import Part
from apps.patients.models import PatientRecord
from apps.trials.models import ProtocolVersion
from doseline.dates import show_date


class Mark(PatientRecord):
    """What staff say of some things on a patient's calendar. The calendar itself is worked out, never stored."""

    class Kind(models.TextChoices):
        DONE = "done", "Done"
        MISSED = "missed", "Missed"
        NOT_NEEDED = "not-needed", "Not needed"

    attended = "a test on the calendar"

    kind = models.CharField(max_length=20, choices=Kind, editable=False)
    version = models.ForeignKey(ProtocolVersion, models.PROTECT, related_name="+")
    items = models.JSONField()  # each occurrence's key, and its name at the time
    on = models.DateField("date", null=True)
    note = models.TextField(blank=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(
                condition=Q(kind="done", on__isnull=False) | (~Q(kind="done") & Q(on=None) & ~Q(note="")),
                name="a_mark_has_a_date_or_a_reason",
            )
        ]

    @property
    def names(self) -> list[str]:
        return sorted(self.items.values())

    def describe(self) -> str:
        what = f"done on {show_date(self.on)}" if self.on else f"marked as {self.get_kind_display().lower()}"
        return f"Calendar entries {what}"

    def parts(self, field: str, value: Any) -> list[Part]:
        return [Part(key, name, self.get_kind_display().lower()) for key, name in sorted(value.items())]
