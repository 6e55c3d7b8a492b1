"""The treatment days on which no fraction was given, against the protocol's limits on breaks."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from doseline.dates import DAY, show_span
from doseline.protocol.radiotherapy import Radiotherapy
from doseline.wording import count, listed

RulesOn = Callable[[date], Radiotherapy | None]  # those in force on a day


@dataclass(frozen=True)
class Pause:
    first: date
    last: date
    is_medical: bool


@dataclass(frozen=True)
class Missed:
    day: date
    pause: Pause | None  # None: no cause is recorded

    @property
    def is_medical(self) -> bool:
        return self.pause is not None and self.pause.is_medical


@dataclass(frozen=True)
class Excess:
    """`limit` is the key of the limit, and `on` the first day beyond it."""

    limit: str
    allowed: int
    on: date
    missed: tuple[Missed, ...]

    def __str__(self) -> str:
        days = count(len(self.missed), "treatment day")
        what = {
            "longest": f"A break of {days}, {show_span(self.missed[0].day, self.missed[-1].day)}",
            "total": f"Breaks of {days} in all",
            "without_medical_cause": f"Breaks of {days} without a medical cause",
        }[self.limit]
        unexplained = sum(each.pause is None for each in self.missed)
        why = f" No cause is recorded for {count(unexplained, 'day')}." if unexplained else ""
        return f"{what}. The limit is {self.allowed}.{why}"


def days_between(first: date, last: date) -> Iterator[date]:
    return (first + offset * DAY for offset in range((last - first).days + 1))


def show_runs(runs: Sequence[Sequence[date]], most: int = 3) -> str:
    more = [count(len(runs) - most, "more period")] if len(runs) > most else []
    return listed([*(show_span(run[0], run[-1]) for run in runs[:most]), *more])


@dataclass(frozen=True)
class Attendance:
    """The days from `first` to `last`, each of which should by now have its fraction or its break.

    A day with neither counts as missed without a medical cause once a later fraction is recorded. Until then it may
    only be waiting for entry, so it is asked about and not counted.
    """

    rules_on: RulesOn
    first: date
    last: date
    treated: Collection[date]
    pauses: Sequence[Pause]

    @cached_property
    def _untreated(self) -> list[Missed]:
        return [
            Missed(day, next((pause for pause in self.pauses if pause.first <= day <= pause.last), None))
            for day in days_between(self.first, self.last)
            if day not in self.treated and (rules := self.rules_on(day)) and rules.treats_on(day)
        ]

    @cached_property
    def missed(self) -> list[Missed]:
        latest = max(self.treated, default=date.min)
        return [each for each in self._untreated if each.pause or each.day < latest]

    @cached_property
    def runs(self) -> list[list[Missed]]:
        """Breaks with no fraction between them are one."""
        return _runs(self.missed, self.treated)

    @cached_property
    def unexplained(self) -> list[list[date]]:
        explained = {*self.treated, *(each.day for each in self._untreated if each.pause)}
        runs = _runs((each for each in self._untreated if each.pause is None), explained)
        return [[each.day for each in run] for run in runs]

    @property
    def longest(self) -> int:
        return max(map(len, self.runs), default=0)

    @property
    def without_medical_cause(self) -> list[Missed]:
        return [each for each in self.missed if not each.is_medical]

    @cached_property
    def excesses(self) -> list[Excess]:
        counted = [("longest", run) for run in self.runs]
        counted += [("total", self.missed), ("without_medical_cause", self.without_medical_cause)]
        return [excess for limit, missed in counted if (excess := self._excess(limit, missed))]

    def is_at_a_limit(self, today: date, is_medical: bool) -> bool:
        """Whether the latest break, if it went on for one more treatment day, would be beyond a limit."""
        if (rules := self.rules_on(today)) is None:
            return False
        run = self.runs[-1] if self.runs and self.runs[-1][-1].day > max(self.treated, default=date.min) else []
        used = [(len(run), rules.breaks.longest), (len(self.missed), rules.breaks.total)]
        if not is_medical:
            used.append((len(self.without_medical_cause), rules.breaks.without_medical_cause))
        return any(allowed is not None and days >= allowed for days, allowed in used)

    def _excess(self, limit: str, missed: Sequence[Missed]) -> Excess | None:
        for so_far, each in enumerate(missed, 1):
            rules = self.rules_on(each.day)
            if rules and (allowed := getattr(rules.breaks, limit)) is not None and so_far > allowed:
                return Excess(limit, allowed, each.day, tuple(missed))
        return None


def _runs(missed: Iterable[Missed], dividers: Collection[date]) -> list[list[Missed]]:
    runs: list[list[Missed]] = []
    for each in missed:
        if not runs or any(day in dividers for day in days_between(runs[-1][-1].day, each.day)):
            runs.append([])
        runs[-1].append(each)
    return runs
