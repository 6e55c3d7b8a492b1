"""The reports that an event's rules ask for, each with its clocks and the submission that answered it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo

from doseline.clinical.deadlines import deadline, start_of_day
from doseline.clinical.reportable import Trigger
from doseline.protocol.expedited import Report


@dataclass(frozen=True)
class Sent:
    name: str
    to: str
    at: datetime
    recorded: datetime
    grade: int  # the event's worst when it was sent
    ref: int = 0  # the caller's own identifier


@dataclass(frozen=True)
class Clock:
    """One rule's limit on one report. `follows` is the report that it counts from."""

    trigger: Trigger
    report: Report
    start: datetime
    deadline: datetime
    follows: Report | None = None
    is_provisional: bool = False  # the report that it follows is unsent


@dataclass(frozen=True)
class Due:
    """A report. It has no clock if it was sent and no rule asks for it any longer."""

    name: str
    to: str
    number: int  # 1, or more for one that is due again
    clocks: tuple[Clock, ...]  # the shortest first
    sent: Sent | None

    @property
    def deadline(self) -> datetime | None:
        return self.clocks[0].deadline if self.clocks else None

    def is_late(self, now: datetime) -> bool:
        return self.deadline is not None and (self.sent.at if self.sent else now) > self.deadline


_Demand = tuple[int, int]  # the position of a trigger, and of a report in its rule
_Slot = tuple[str, str, int]  # a report's name, addressee and number


def with_stated(triggers: Sequence[Trigger], stated: Mapping[str, datetime], sent: Sequence[Sent]) -> list[Trigger]:
    """Staff's word, by rule, replaces what the records imply. Without it, the site knew by the time it reported."""

    def learned(trigger: Trigger) -> datetime:
        told = [
            each.at
            for each in sent
            if each.recorded >= trigger.learned and any(_answers(each, trigger, r) for r in trigger.rule.reports)
        ]
        return stated.get(trigger.rule.name) or min([trigger.learned, *told])

    return [replace(trigger, learned=learned(trigger)) for trigger in triggers]


def reports_due(triggers: Sequence[Trigger], sent: Sequence[Sent], zone: tzinfo) -> list[Due]:
    """`sent` is in the order of entry. One submission serves every rule, except one that only a worse grade met."""
    answers: dict[_Slot, Sent] = {}
    for each in sent:
        answers[_free_slot(each.name, each.to, answers)] = each
    slots = {
        (which, position): next(
            (slot for slot, each in answers.items() if _answers(each, trigger, report)),
            _free_slot(report.name, report.to, answers),
        )
        for which, trigger in enumerate(triggers)
        for position, report in enumerate(trigger.rule.reports)
    }

    def clock(demand: _Demand, waiting: frozenset[_Demand] = frozenset()) -> Clock:
        """`waiting` are the clocks that count from this one, since two rules can list reports in opposite orders."""
        which, position = demand
        trigger = triggers[which]
        report, follows, answer = trigger.rule.reports[position], None, None
        if report.after == "previous":
            own, follows = (which, position - 1), trigger.rule.reports[position - 1]
            answer, waiting = answers.get(slots[own]), waiting | {demand}
            rivals = {own} | {other for other in slots if slots[other] == slots[own] and other not in waiting}
            start = answer.at if answer else min(clock(other, waiting).deadline for other in rivals)
        else:
            start = start_of_day(trigger.onset, zone) if report.after == "onset" else trigger.learned
        due = deadline(start, report.within, zone, trigger.holidays)
        return Clock(trigger, report, start, due, follows, is_provisional=bool(follows and not answer))

    def clocks(slot: _Slot) -> tuple[Clock, ...]:
        return tuple(sorted((clock(each) for each in slots if slots[each] == slot), key=lambda found: found.deadline))

    return [Due(*slot, clocks(slot), answers.get(slot)) for slot in dict.fromkeys([*slots.values(), *answers])]


def _answers(sent: Sent, trigger: Trigger, report: Report) -> bool:
    return (sent.name, sent.to) == (report.name, report.to) and sent.grade >= trigger.grade


def _free_slot(name: str, to: str, answers: Mapping[_Slot, Sent]) -> _Slot:
    return name, to, 1 + sum(slot[:2] == (name, to) for slot in answers)
