"""All that a signer is shown of a version, and the check that it still holds when they sign."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from apps.amendments.comparison import Comparison, comparisons_of
from apps.amendments.effect import Effect, effect_of
from apps.audit import audited
from apps.audit.chain import digest_of
from apps.common.refusals import Outdated
from apps.trials.models import ProtocolVersion


@dataclass(frozen=True)
class Preview:
    comparisons: list[Comparison]
    effect: Effect | None

    @classmethod
    def of(cls, version: ProtocolVersion) -> "Preview":
        return cls(comparisons_of(version), effect_of(version))

    @property
    def digest(self) -> str:
        return digest_of([[each.old.number for each in self.comparisons], self.effect and self.effect.gist])


@contextmanager
def as_previewed(version: ProtocolVersion, digest: str) -> Iterator[None]:
    """Takes the lock, and refuses if the draft would no longer do what the signer read."""
    with audited.locked(version.trial_id):
        version = audited.reread(version)
        if not version.cosignature_id and Preview.of(version).digest != digest:
            message = "Nothing was signed, because the data changed after you read what this version would do."
            raise Outdated(message, ["Read its effect again below, then sign."])
        yield
