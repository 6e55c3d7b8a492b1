"""How a service says no. Every message is fit to show."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager


class Refused(Exception):
    """The input or the trial's state does not allow this. `field` names the input at fault, if one is."""

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.faults: list[tuple[str | None, str]] = [(field, message)]

    @classmethod
    def together(cls, refusals: Sequence["Refused"]) -> "Refused":
        joined = cls(" ".join(map(str, refusals)))
        joined.faults = [fault for refusal in refusals for fault in refusal.faults]
        return joined

    def within(self, prefix: str) -> "Refused":
        """The same refusal, for an input that is one of several of its kind."""
        self.faults = [(f"{prefix}-{field}" if field else None, message) for field, message in self.faults]
        return self


class Outdated(Refused):
    """Someone else changed what the user was looking at. `changes` say how."""

    def __init__(self, message: str, changes: Sequence[str]) -> None:
        super().__init__(message)
        self.faults += [(None, change) for change in changes]


def require_reason(reason: str, field: str = "reason") -> None:
    if not reason.strip():
        raise Refused("Give a reason.", field)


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
