"""The interface that every design has."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import StrEnum

from doseline.clinical.facts import Snapshot
from doseline.designs.recommendation import Recommendation
from doseline.protocol.schema import DesignSettings, Protocol


class Level(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    NOTE = "note"


@dataclass(frozen=True)
class Finding:
    level: Level
    message: str


class Design(DesignSettings, ABC):
    """A design's settings, as the protocol gives them, and its rules."""

    @abstractmethod
    def recommend(self, protocol: Protocol, snapshot: Snapshot) -> Recommendation:
        """A pure function of its arguments."""

    @abstractmethod
    def check(self) -> list[Finding]:
        """What a statistician should know about these settings before a trial runs on them."""
