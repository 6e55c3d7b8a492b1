"""Gathers what is to come into as few trips to the clinic as the windows allow."""

from calendar import SATURDAY
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from doseline.clinical.calendar_states import Slot, State

_ROOM = timedelta(days=2)  # things share a trip only if that leaves three days to choose from, or all that they had


@dataclass(frozen=True)
class ClinicDay:
    """Any day from `first` to `last` is within the window of all of `slots`."""

    slots: tuple[Slot, ...]

    @property
    def first(self) -> date:
        return max(slot.occurrence.opens for slot in self.slots)

    @property
    def last(self) -> date:
        return min(slot.occurrence.last_day for slot in self.slots)

    @property
    def on(self) -> date:
        """The day to suggest: the first target, or for a weekend the Monday after or else the Friday before."""
        targets = (slot.occurrence.target for slot in self.slots if slot.occurrence.target)
        aim = min(max(min(targets, default=self.first), self.first), self.last)
        nearby = (aim + timedelta(days=shift) for shift in (0, 1, 2, -1, -2))
        return next((day for day in nearby if day.weekday() < SATURDAY and self.first <= day <= self.last), aim)

    def has_room_for(self, slot: Slot) -> bool:
        new = slot.occurrence
        if any(held.occurrence.entry.id == new.entry.id for held in self.slots):
            return False
        shared = min(self.last, new.last_day) - max(self.first, new.opens)
        return shared >= min(_ROOM, self.last - self.first, new.last_day - new.opens)


def in_clinic_order(slots: Iterable[Slot]) -> list[Slot]:
    """The visit, then the forms, then the rest."""
    return sorted(slots, key=lambda slot: (not slot.occurrence.entry.visit, slot.occurrence.entry.is_ticked))


def clinic_days(slots: Iterable[Slot]) -> list[ClinicDay]:
    """Of the upcoming slots, earliest first."""
    days: list[ClinicDay] = []
    upcoming = (slot for slot in slots if slot.state is State.UPCOMING)
    for slot in sorted(upcoming, key=lambda slot: slot.occurrence.last_day):
        position = next((n for n, day in enumerate(days) if day.has_room_for(slot)), None)
        if position is None:
            days.append(ClinicDay((slot,)))
        else:
            days[position] = ClinicDay((*days[position].slots, slot))
    return sorted((ClinicDay(tuple(in_clinic_order(day.slots))) for day in days), key=lambda day: day.on)
