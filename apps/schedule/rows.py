"""A patient's calendar as the rows of a page, each with the links that this user may follow."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from apps.schedule.models import Mark
from apps.schedule.policies import why_not
from apps.schedule.selectors import Calendar
from apps.schedule.words import how_far_out, window_of
from apps.trials.access import Access
from apps.trials.roles import Can
from doseline.clinical.calendar_states import Filled, Slot, State, Tick
from doseline.dates import show_date

_TONES = {
    State.OVERDUE: "stop",
    State.MISSED: "stop",
    State.DUE: "wait",
    State.OUT_OF_WINDOW: "wait",
    State.DONE: "done",
}


class Link(NamedTuple):
    text: str
    address: str


@dataclass(frozen=True)
class Row:
    slot: Slot
    action: Link | None  # what does it
    links: list[Link]

    @property
    def tone(self) -> str:
        return _TONES.get(self.slot.state, "")

    @property
    def window(self) -> str:
        return window_of(self.slot.occurrence)

    @property
    def outcome(self) -> str:
        slot = self.slot
        if slot.done:
            return f"Done on {show_date(slot.done.on)}" + (f", {how_far_out(slot)}." if slot.days_out else ".")
        if slot.occurrence.closes is None and slot.spare and slot.state is State.DUE:
            return f"The one of {show_date(slot.spare[-1].on)} is too old to count."
        return slot.why


@dataclass(frozen=True)
class Rows:
    access: Access
    calendar: Calendar

    @cached_property
    def may_enter(self) -> bool:
        return self.access.can(Can.ENTER_DATA, self.calendar.patient.site)

    def of(self, slots: Iterable[Slot]) -> list[Row]:
        return [Row(slot, self._action(slot), list(self._links(slot))) for slot in slots]

    def _url(self, route: str, **arguments: object) -> str:
        return self.access.url(route, patient=self.calendar.patient.pk, **arguments)

    def _marking(self, route: str, slot: Slot) -> str:
        return f"{self._url(route)}?item={slot.occurrence.key}"

    def _action(self, slot: Slot) -> Link | None:
        entry = slot.occurrence.entry
        if slot.done or not self.may_enter:
            return None
        if entry.visit:  # visits are recorded in order, so one that is missed cannot be filled in
            return Link("Record visit", self._url("visit")) if slot.is_open else None
        if entry.form:
            offered = any(form.id == entry.form for form in self.calendar.versions[-1].protocol.forms)
            return Link("Fill in form", self._url("new-entry", form=entry.form)) if offered else None
        return Link("Record as done", self._marking("calendar-done", slot))

    def _links(self, slot: Slot) -> Iterator[Link]:
        if isinstance(slot.done, Filled):
            yield Link("Open form", self._url("entry", entry=slot.done.ref))
        if not self.may_enter:
            return
        if mark := slot.done if isinstance(slot.done, Tick) else slot.excuse:
            yield Link("Correct", self._url("correct-mark", mark=mark.ref))
        if not why_not(slot, Mark.Kind.MISSED):
            text = "Give the reason" if slot.state is State.MISSED else "Mark as missed"
            yield Link(text, self._marking("calendar-missed", slot))
        if not why_not(slot, Mark.Kind.NOT_NEEDED):
            yield Link("Not needed", self._marking("calendar-not-needed", slot))
        if not slot.occurrence.entry.is_ticked and not why_not(slot, Mark.Kind.DONE):
            text = "Count another visit" if slot.occurrence.entry.visit else "Count another form"
            yield Link(text, self._url("calendar-count", item=slot.occurrence.key))
