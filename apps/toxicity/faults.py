from collections.abc import Iterator
from contextlib import contextmanager

from apps.common.refusals import Refused


class Faults:
    """Gathers refusals, so that the user learns of all the faults at once."""

    def __init__(self) -> None:
        self._found: list[Refused] = []

    @contextmanager
    def gathered(self, prefix: str = "") -> Iterator[None]:
        try:
            yield
        except Refused as refusal:
            self._found.append(refusal.within(prefix) if prefix else refusal)

    def refuse_if_any(self) -> None:
        if self._found:
            raise Refused.together(self._found)
