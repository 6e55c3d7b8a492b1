"""The engine's snapshots and recommendations as JSON. Signed decisions keep them, so a new field needs a default."""

from typing import Any

from pydantic import TypeAdapter

from doseline.clinical.facts import Snapshot
from doseline.designs.recommendation import Recommendation

_SNAPSHOT, _RECOMMENDATION = TypeAdapter(Snapshot), TypeAdapter(Recommendation)

load_snapshot = _SNAPSHOT.validate_python
load_recommendation = _RECOMMENDATION.validate_python


def dump_snapshot(snapshot: Snapshot) -> Any:
    return _SNAPSHOT.dump_python(snapshot, mode="json")


def dump_recommendation(recommendation: Recommendation) -> Any:
    return _RECOMMENDATION.dump_python(recommendation, mode="json")
