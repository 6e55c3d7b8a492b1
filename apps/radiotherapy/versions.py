from datetime import date

from apps.common.refusals import Refused
from apps.trials.models import ProtocolVersion, Trial
from apps.trials.selectors import signed_versions
from doseline.dates import show_date
from doseline.protocol.radiotherapy import Radiotherapy


class Versions:
    """A trial's signed versions, read once, so that each day can be judged by its own."""

    def __init__(self, trial: Trial) -> None:
        self._latest_first = list(signed_versions(trial).reverse())
        self._rules = {version.pk: version.protocol.radiotherapy for version in self._latest_first}

    def on(self, day: date) -> ProtocolVersion | None:
        return next((each for each in self._latest_first if each.effective_on and each.effective_on <= day), None)

    def rules_on(self, day: date) -> Radiotherapy | None:
        version = self.on(day)
        return self._rules[version.pk] if version else None

    def require(self, day: date, field: str) -> tuple[ProtocolVersion, Radiotherapy]:
        version, rules = self.on(day), self.rules_on(day)
        if version is None or rules is None:
            raise Refused(f"The protocol in force on {show_date(day)} has no radiotherapy.", field)
        return version, rules

    def rules_between(self, first: date, last: date) -> list[Radiotherapy]:
        """The latest first."""
        changes = {each.effective_on for each in self._latest_first if each.effective_on}
        days = sorted({first, *(day for day in changes if first < day <= last)}, reverse=True)
        return [rules for day in days if (rules := self.rules_on(day))]
