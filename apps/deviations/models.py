"""Neither record is a `PatientRecord`: logging a deviation must not make a form open on that patient out of date."""

from django.db import models

from apps.audit.models import Signature
from apps.patients.models import Patient
from apps.trials.models import LIVE, Site, TrialRecord
from doseline.dates import show_date


class Category(models.TextChoices):
    """The values are the words that other apps give their `Lapse`s."""

    CONSENT = "Consent", "Consent"
    ELIGIBILITY = "Eligibility", "Eligibility"
    ENROLMENT = "Enrolment", "Enrolment"
    DOSE = "Dose", "Dose"
    TREATMENT = "Treatment", "Treatment"
    RADIOTHERAPY = "Radiotherapy", "Radiotherapy"
    MISSED = "Missed assessment", "Missed assessment"
    MISTIMED = "Assessment out of window", "Assessment out of window"
    REPORTING = "Safety reporting", "Safety reporting"
    OTHER = "Other", "Other"


class Deviation(TrialRecord):
    """One that a person entered. It concerns a patient, or else a site, or else the whole trial."""

    patient = models.ForeignKey(Patient, models.PROTECT, null=True, related_name="+")
    site = models.ForeignKey(Site, models.PROTECT, null=True, related_name="+")
    on = models.DateField("date")
    category = models.CharField(max_length=40, choices=Category)
    text = models.TextField("what happened")
    major = models.BooleanField()
    action = models.TextField("action taken", blank=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(patient=None) | models.Q(site=None), name="deviation_of_patient_or_site"
            )
        ]

    def describe(self) -> str:
        return f"Deviation of {show_date(self.on)}"

    @property
    def key(self) -> str:
        return f"entered:{self.pk}"


class Review(TrialRecord):
    """An investigator's assessment. It keeps what was assessed, which the records may later cease to show."""

    key = models.TextField(editable=False)
    patient = models.ForeignKey(Patient, models.PROTECT, null=True, related_name="+")
    on = models.DateField(editable=False)
    category = models.TextField(editable=False)
    text = models.TextField(editable=False)
    was_flagged_major = models.BooleanField(editable=False)
    major = models.BooleanField()
    cause = models.TextField()
    action = models.TextField("action taken")
    signature = models.OneToOneField(Signature, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["trial", "key"], condition=LIVE, name="one_review_per_deviation")
        ]

    def describe(self) -> str:
        return f"Assessment of the deviation of {show_date(self.on)}"
