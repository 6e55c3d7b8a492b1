"""Which reporting rules an adverse event meets, and since when the site has known it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, tzinfo
from itertools import pairwise

from doseline.protocol.base import Attribution
from doseline.protocol.expedited import Criterion, Expedited, ReportingRule
from doseline.terms import FATAL

SEVERE = 3  # from this grade on, seriousness and expectedness must be assessed
FROM_THE_START = datetime.min.replace(tzinfo=UTC)
Rulebook = Sequence[tuple[date, Expedited]]  # each protocol version's first day and its section, in order


@dataclass(frozen=True)
class Spell:
    """A grade that the event reached, worse than at baseline or serious. `known` is when the site first knew of it."""

    grade: int
    start: date
    known: datetime


@dataclass(frozen=True)
class Judgement:
    """What the site had recorded of the event from `at` on. None is an answer that was not given."""

    at: datetime = FROM_THE_START
    attribution: Attribution | None = None
    by_treatment: Mapping[str, Attribution | None] = field(default_factory=dict)
    expected: bool | None = None
    serious: bool | None = None
    criteria: frozenset[Criterion] = frozenset()
    grade: int = 0  # the worst at the time: "expected" and "not serious" say nothing of a worse one

    def is_expected(self, term: str, grade: int, section: Expedited) -> bool | None:
        """The site's answer, or failing that the protocol's list."""
        if self.expected is False or (self.expected and grade <= self.grade):
            return self.expected
        return section.expects(term, grade) or None

    def is_serious(self, grade: int) -> bool | None:
        if self.serious or grade == FATAL:
            return True
        return self.serious if grade <= self.grade else None


@dataclass(frozen=True)
class Event:
    term: str
    spells: tuple[Spell, ...]
    judgements: tuple[Judgement, ...] = (Judgement(),)  # in order; the last one stands
    treatment_end: date | None = None

    @property
    def worst(self) -> int:
        return max((spell.grade for spell in self.spells), default=0)


@dataclass(frozen=True)
class Trigger:
    """A rule that an event meets."""

    rule: ReportingRule
    holidays: tuple[date, ...]
    onset: date
    grade: int  # the mildest at which it meets the rule
    learned: datetime


def section_on(day: date, rulebook: Rulebook) -> Expedited:
    return next((section for first, section in reversed(rulebook) if first <= day), rulebook[0][1])


def triggers(event: Event, rulebook: Rulebook, zone: tzinfo) -> list[Trigger]:
    """A rule applies if its version was in force when the site learned that one of the event's grades met it."""
    found: dict[str, Trigger] = {}
    for _, section in rulebook:
        for rule in section.rules:
            met = {
                spell: learned
                for spell, learned in _spells_that_meet(event, rule, section)
                if section_on(learned.astimezone(zone).date(), rulebook) is section
            }
            if met:
                onset, grade = min(spell.start for spell in met), min(spell.grade for spell in met)
                found.setdefault(rule.name, Trigger(rule, section.holidays, onset, grade, min(met.values())))
    return list(found.values())


def _spells_that_meet(event: Event, rule: ReportingRule, section: Expedited) -> Iterator[tuple[Spell, datetime]]:
    """As the event is now recorded, each with the first moment at which the records said so."""
    for spell in event.spells:
        if _meets(event, spell, event.judgements[-1], rule, section):
            judged = min(each.at for each in _backdated(event) if _meets(event, spell, each, rule, section))
            yield spell, max(spell.known, judged)


def _backdated(event: Event) -> Iterator[Judgement]:
    """Putting off an assessment gains no time: a severe event that proves serious was so when it was found."""
    yield event.judgements[0]
    for before, judgement in pairwise(event.judgements):
        owed = [
            spell.known
            for spell in event.spells
            if judgement.serious and SEVERE <= spell.grade <= judgement.grade and before.is_serious(spell.grade) is None
        ]
        yield replace(judgement, at=min([judgement.at, *owed]))


def _meets(event: Event, spell: Spell, judgement: Judgement, rule: ReportingRule, section: Expedited) -> bool:
    attributions = [judgement.by_treatment.get(name, judgement.attribution) for name in rule.treatments or ()]
    criteria = judgement.criteria | ({Criterion.DEATH} if spell.grade == FATAL else set())
    return (
        any(rule.matches(event.term, spell.grade, each) for each in attributions or [judgement.attribution])
        and not rule.excepts(event.term)
        and not (rule.unexpected and judgement.is_expected(event.term, spell.grade, section))
        and not (rule.serious and not judgement.is_serious(spell.grade))
        and not (rule.serious_by and criteria.isdisjoint(rule.serious_by))
        and not (rule.until and event.treatment_end and spell.start > rule.until.after(event.treatment_end))
    )
