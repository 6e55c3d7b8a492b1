from django.db import models

from apps.audit.models import Record
from apps.trials.models import LIVE, Site, TrialRecord


class Patient(TrialRecord):
    site = models.ForeignKey(Site, models.PROTECT, related_name="patients")
    number = models.CharField("trial number", max_length=20)
    initials = models.CharField(max_length=5, blank=True)
    enrolled_on = models.DateField("date of enrolment")

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["trial", "number"], condition=LIVE, name="one_patient_number")]

    def owner(self) -> tuple[int, int | None]:
        return self.trial_id, self.pk

    def describe(self) -> str:
        return f"Patient {self.number}"


class PatientRecord(Record):
    patient = models.ForeignKey(Patient, models.PROTECT, related_name="%(class)ss")

    class Meta:
        abstract = True

    def owner(self) -> tuple[int, int | None]:
        return self.patient.trial_id, self.patient_id


class Departure(PatientRecord):
    """A withdrawal or a death. A patient who has withdrawn can still be reported dead."""

    class Kind(models.TextChoices):
        WITHDRAWAL = "withdrawal", "Withdrawal"
        DEATH = "death", "Death"

    kind = models.CharField(max_length=20, choices=Kind, editable=False)
    on = models.DateField("date")
    details = models.TextField(blank=True)

    class Meta:
        ordering = ["on", "id"]
        constraints = [
            models.UniqueConstraint(fields=["patient", "kind"], condition=LIVE, name="one_of_each_departure")
        ]

    def describe(self) -> str:
        return self.get_kind_display()
