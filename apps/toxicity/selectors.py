from datetime import date

from apps.audit.history import entries_about
from apps.toxicity.models import GradePeriod


def periods_of(event_id: int) -> list[GradePeriod]:
    """In the order in which they followed each other."""
    return list(GradePeriod.objects.filter(event_id=event_id).select_related("event").order_by("id"))


def is_last(period: GradePeriod) -> bool:
    return not GradePeriod.objects.filter(event_id=period.event_id, pk__gt=period.pk).exists()


def visits_that_saw(period: GradePeriod) -> dict[int, date]:
    """The dates of the visits that found this grade, by visit. One entered before the period knew nothing of it."""
    entered = entries_about(period).earliest("position")
    return {
        visit.pk: visit.on
        for visit in period.patient.assessments.filter(on__range=(period.start, period.end or date.max))
        if visit.pk == period.start_visit or entries_about(visit).earliest("position").position > entered.position
    }
