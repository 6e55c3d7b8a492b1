"""Severe events whose term is on no list. No rule that names terms can see them, so a person must."""

from apps.audit.history import entries_about
from apps.decisions.live import Live
from apps.decisions.selectors import last_decision
from apps.scales.selectors import vocabulary_of
from apps.toxicity.models import GradePeriod

_SEVERE = 3


def unlisted_since_signing(live: Live) -> list[GradePeriod]:
    vocabulary = vocabulary_of(live.trial, live.version.protocol)
    found = [
        period
        for case in live.cases
        for period in case.periods
        if period.grade >= _SEVERE and period.start >= case.patient.enrolled_on
        if not vocabulary.lists(period.event.term)
    ]
    if not found or (signed := last_decision(live.trial)) is None:
        return found
    return [each for each in found if entries_about(each, each.event).filter(position__gt=signed.revision).exists()]
