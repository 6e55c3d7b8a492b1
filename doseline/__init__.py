"""The rules of a dose-finding trial. The names here are the public API; every other name is private."""

from doseline.clinical.dlt import Outcome, Status
from doseline.clinical.facts import GradePeriod, Patient, Snapshot
from doseline.clinical.safety import SafetyEvent
from doseline.designs import recommend
from doseline.designs.recommendation import Action, DoseCounts, Recommendation, Wait
from doseline.errors import InputError, Problem
from doseline.protocol.base import Attribution
from doseline.protocol.loading import load_protocol
from doseline.protocol.schema import Protocol

__all__ = [
    "Action",
    "Attribution",
    "DoseCounts",
    "GradePeriod",
    "InputError",
    "Outcome",
    "Patient",
    "Problem",
    "Protocol",
    "Recommendation",
    "SafetyEvent",
    "Snapshot",
    "Status",
    "Wait",
    "load_protocol",
    "recommend",
]
