from django.db import models
from django.db.models import F, Q

from apps.audit.models import Signature
from apps.patients.models import PatientRecord
from apps.trials.models import LIVE
from doseline.dates import show_date


class Attribution(models.TextChoices):
    UNKNOWN = "", "Not yet known (counts as related)"
    UNRELATED = "unrelated", "Unrelated"
    UNLIKELY = "unlikely", "Unlikely"
    POSSIBLE = "possible", "Possible"
    PROBABLE = "probable", "Probable"
    DEFINITE = "definite", "Definite"


class AdverseEvent(PatientRecord):
    term = models.CharField(max_length=200)
    attribution = models.CharField("relation to treatment", max_length=20, choices=Attribution, blank=True)

    class Meta:
        ordering = ["id"]

    def describe(self) -> str:
        return self.term


class GradePeriod(PatientRecord):
    """`start` and `end` are the days that the rules use. If one was partial or unknown, `*_typed` keeps the text.

    The other fields keep what such a date is read against: the day by which it had happened, the id of the visit that
    reported it, and the date of the visit before. `apps.toxicity.reading` does the reading.
    """

    event = models.ForeignKey(AdverseEvent, models.PROTECT, related_name="periods")
    grade = models.PositiveSmallIntegerField()
    start = models.DateField("first day")
    start_typed = models.CharField("first day as typed", max_length=40, blank=True)
    start_after = models.DateField(null=True, editable=False)
    start_by = models.DateField(editable=False)
    start_visit = models.BigIntegerField(null=True, editable=False)
    end = models.DateField("last day", null=True)
    end_typed = models.CharField("last day as typed", max_length=40, blank=True)
    end_by = models.DateField(null=True, editable=False)
    end_visit = models.BigIntegerField(null=True, editable=False)

    class Meta:
        ordering = ["start", "id"]
        constraints = [
            models.CheckConstraint(condition=Q(grade__range=(1, 5)), name="grade_is_1_to_5"),
            models.CheckConstraint(condition=Q(end=None) | Q(end__gte=F("start")), name="period_ends_after_start"),
        ]

    def describe(self) -> str:
        return f"{self.event.term}, grade {self.grade}, from {show_date(self.start)}"


class DltRuling(PatientRecord):
    """An investigator's word on a period that meets the DLT definition. Correcting the period voids it."""

    period = models.ForeignKey(GradePeriod, models.PROTECT, related_name="rulings")
    counts = models.BooleanField("counts as a DLT")
    reason = models.TextField()
    signature = models.OneToOneField(Signature, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["period"], condition=LIVE, name="one_ruling_per_period")]

    def describe(self) -> str:
        return f"DLT ruling on {self.period.event.term}"
