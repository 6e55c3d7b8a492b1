"""A version's differences from the one that it follows."""

from dataclasses import dataclass
from functools import cached_property

from apps.trials.models import ProtocolVersion
from apps.trials.selectors import signed_versions, version_in_force
from doseline.protocol.differences import Difference, differences, line_differences

_MARKS = {"+": "added", "-": "removed", "@": "gap"}


@dataclass(frozen=True)
class Comparison:
    old: ProtocolVersion
    new: ProtocolVersion

    @cached_property
    def differences(self) -> list[Difference]:
        return differences(self.old.protocol, self.new.protocol)

    @cached_property
    def files(self) -> dict[str, list[tuple[str, str]]]:
        """Each changed file's lines, with what happened to each."""
        old, new = ({"Protocol file": each.source, **each.attachments} for each in (self.old, self.new))
        return {
            name: [(_MARKS.get(line[0], ""), line) for line in lines]
            for name, lines in line_differences(old, new).items()
        }


def comparisons_of(version: ProtocolVersion) -> list[Comparison]:
    """With the version before it; and for a draft, first with the one in force, if that is another."""
    previous = signed_versions(version.trial).filter(number__lt=version.number).last()
    in_force = None if version.cosignature_id else version_in_force(version.trial)
    return [Comparison(old, version) for old in dict.fromkeys([in_force, previous]) if old]
