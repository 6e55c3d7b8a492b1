"""When each entry of a protocol's calendar falls for one patient."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from enum import Enum
from functools import lru_cache
from itertools import count as counting
from typing import NamedTuple

from dateutil.relativedelta import relativedelta

from doseline.dates import Duration
from doseline.protocol.calendar import Anchor, CalendarEntry, Timing
from doseline.protocol.schema import Protocol
from doseline.wording import count

LOOK_AHEAD = timedelta(weeks=13)  # a series without an end is listed this far, and one more


@dataclass(frozen=True)
class Course:
    """A patient's anchors, as they are known on `today`."""

    today: date
    enrolled: date
    treatment_start: date | None = None
    treatment_end: date | None = None
    withdrew: date | None = None
    died: date | None = None
    has_consent: Callable[[str, date], bool] = lambda consent, day: True

    @property
    def left(self) -> date | None:
        return self.withdrew or self.died

    def day_of(self, anchor: Anchor) -> date | None:
        if anchor is Anchor.DEATH:
            return None if self.withdrew else self.died
        day: date | None = getattr(self, anchor.value)
        return day


@dataclass(frozen=True)
class Edition:
    """The calendar of one protocol version, in force from `since` until the next one's."""

    entries: Sequence[CalendarEntry]
    usual_treatment: Duration | None = None
    since: date = date.min
    consents: Mapping[str | None, str] = field(default_factory=dict)  # by the form that needs it

    @classmethod
    def of(cls, protocol: Protocol, since: date = date.min) -> "Edition":
        consents: dict[str | None, str] = {form.id: form.consent for form in protocol.forms if form.consent}
        return cls(protocol.calendar, protocol.simulation.treatment, since, consents)


class Release(Enum):
    """Why something that was on the calendar is not owed."""

    LEFT = "The patient left the trial while its window was open."
    AMENDED = "An amendment dropped it while its window was open."
    NO_CONSENT = "The patient has not given the consent that its form needs."
    OPTIONAL = "It was optional."


@dataclass(frozen=True)
class Occurrence:
    entry: CalendarEntry
    timing: Timing
    key: str  # it survives a move of the anchor, and an amendment that keeps this time point
    label: str
    opens: date
    closes: date | None  # None until the anchor that it must precede has come
    target: date | None = None  # a range has none
    since: date = date.min  # when the version that asks for it took effect
    released: Release | None = None

    @property
    def name(self) -> str:
        return f"{self.entry.title}, {self.label}"

    @property
    def last_day(self) -> date:
        return self.closes or date.max

    @property
    def asked_from(self) -> date:
        return max(self.opens, self.since)

    def covers(self, day: date) -> bool:
        return self.opens <= day <= self.last_day


def entry_id_of(key: str) -> str:
    return key.partition("-")[0]


class _Offset(NamedTuple):
    """Months and days are summed apart and added to the anchor once, so that a short month shortens nothing else."""

    months: int = 0
    days: int = 0

    def plus(self, span: Duration | None, times: int = 1) -> "_Offset":
        if span is None:
            return self
        if span.unit in ("day", "week"):
            return _Offset(self.months, self.days + times * int(span.mean_days))
        return _Offset(self.months + times * span.amount * (12 if span.unit == "year" else 1), self.days)

    def on(self, anchor: date) -> date:
        return _months_from(anchor, self.months) + timedelta(days=self.days)

    def __str__(self) -> str:
        months = count(self.months, "month") if self.months % 12 else count(self.months // 12, "year")
        days = count(self.days, "day") if self.days % 7 or not self.days else count(self.days // 7, "week")
        return f"{months} and {days}" if self.months and self.days else months if self.months else days


@lru_cache(maxsize=8192)
def _months_from(anchor: date, months: int) -> date:
    return anchor + relativedelta(months=months)


def occurrences_of(editions: Sequence[Edition], course: Course) -> list[Occurrence]:
    """In order of opening. `editions` are those that have been in force, oldest first.

    A version asks only for windows that were open at some time while it was in force. A window that is open when an
    amendment comes can be lengthened or dropped by it, but never shortened.
    """
    found: dict[str, Occurrence] = {}
    at_enrolment = max((n for n, edition in enumerate(editions) if edition.since <= course.enrolled), default=0)
    for edition in editions[at_enrolment:]:
        asked = {each.key: each for each in reversed(list(_asked(edition, course)))}  # of twins, the first is kept
        for key, earlier in list(found.items()):
            if earlier.opens >= edition.since:
                del found[key]
            elif earlier.last_day >= edition.since:
                if later := asked.get(key):
                    closes = earlier.closes and max(earlier.closes, later.last_day)
                    found[key] = replace(earlier, closes=closes, released=later.released)
                else:
                    found[key] = replace(earlier, released=Release.AMENDED)
        for key, each in reversed(asked.items()):
            if each.last_day >= edition.since:
                found.setdefault(key, each)
    return sorted((_after_leaving(each, course) for each in found.values()), key=lambda o: (o.opens, o.last_day))


def undated(edition: Edition, course: Course) -> dict[Anchor, list[CalendarEntry]]:
    """The entries that wait for the start or the end of treatment to be recorded."""
    waiting: dict[Anchor, list[CalendarEntry]] = {}
    for anchor in (Anchor.TREATMENT_START, Anchor.TREATMENT_END):
        if course.left is None and course.day_of(anchor) is None:
            hidden = anchor is Anchor.TREATMENT_END and course.treatment_start is None
            waiting[anchor] = [
                entry
                for entry in edition.entries
                if any(timing.after is anchor or (hidden and timing.before is anchor) for timing in entry.when)
            ]
    return {anchor: entries for anchor, entries in waiting.items() if entries}


def _after_leaving(occurrence: Occurrence, course: Course) -> Occurrence:
    if course.left and occurrence.last_day >= course.left and occurrence.timing.after is not Anchor.DEATH:
        return replace(occurrence, released=Release.LEFT)
    return occurrence


def _asked(edition: Edition, course: Course) -> Iterator[Occurrence]:
    for entry in edition.entries:
        consent = edition.consents.get(entry.form)
        for timing in entry.when:
            for each in (_before if timing.before else _after)(entry, timing, edition, course):
                lacking = consent and not course.has_consent(consent, min(each.last_day, course.today))
                yield replace(each, released=Release.NO_CONSENT) if lacking else each


def _usual_end(edition: Edition, course: Course) -> date | None:
    usual, start = edition.usual_treatment, course.treatment_start
    return usual.after(start) if usual and start else None


def _before(entry: CalendarEntry, timing: Timing, edition: Edition, course: Course) -> Iterator[Occurrence]:
    """Until the anchor comes, the window is that of the earliest day on which it is expected, and has no end."""
    closes = course.day_of(timing.anchor)
    expected = closes or course.left or course.today
    if closes is None and timing.before is Anchor.TREATMENT_END:
        if course.treatment_start is None:
            return
        expected = max(expected, _usual_end(edition, course) or expected)
    key = f"{entry.id}-before-{timing.anchor}"
    opens = _Offset().plus(timing.within, -1).on(expected)
    label = f"within {timing.within} before {timing.anchor.words}"
    yield Occurrence(entry, timing, key, label, opens, closes, since=edition.since)


def _after(entry: CalendarEntry, timing: Timing, edition: Edition, course: Course) -> Iterator[Occurrence]:
    anchor = course.day_of(timing.anchor)
    if anchor is None or (timing.until == "treatment_end" and course.treatment_start is None):
        return
    limit, horizon = _limits(timing, anchor, edition, course)
    for repeat in counting():
        first = _Offset().plus(timing.at or timing.opens).plus(timing.every, repeat)
        last = _Offset().plus(timing.at or timing.closes or timing.within).plus(timing.every, repeat)
        opens, closes = first.plus(timing.window, -1).on(anchor), last.plus(timing.window).on(anchor)
        runs_over = timing.until == "treatment_end" and course.treatment_end is None and opens <= course.today
        # A length of time limits only the repeats: the first is owed even where a short month puts it a day beyond.
        if first.on(anchor) > limit and not runs_over and (repeat or timing.until == "treatment_end"):
            return
        key = f"{entry.id}-after-{timing.anchor}-{last.months}m{last.days}d"
        target = first.on(anchor) if timing.at else None
        yield Occurrence(entry, timing, key, _label(timing, first, last), opens, closes, target, edition.since)
        if timing.every is None or opens > horizon:
            return


def _limits(timing: Timing, anchor: date, edition: Edition, course: Course) -> tuple[date, date]:
    """The last day on which a repeat may fall, and the day after which only one more is listed."""
    if isinstance(timing.until, Duration):
        return timing.until.after(anchor), date.max
    if timing.until is None:
        return date.max, course.left or course.today + LOOK_AHEAD
    if end := course.treatment_end or _usual_end(edition, course):
        return end, course.left or date.max
    return date.max, course.left or course.today


def _label(timing: Timing, first: _Offset, last: _Offset) -> str:
    anchor = timing.anchor.words
    if timing.within:
        return f"within {timing.within} after {anchor}"
    if first == last:
        return f"{first} after {anchor}" if any(first) else f"at {anchor}"
    amount, _, unit = str(first).partition(" ")
    same_unit = unit.removesuffix("s") == str(last).partition(" ")[2].removesuffix("s")
    if first.months and not (same_unit or first.days or last.days):
        return f"{first.months} to {last.months} months after {anchor}"
    return f"{amount if same_unit else first} to {last} after {anchor}"
