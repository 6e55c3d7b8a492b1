"""What may be said of a thing on the calendar."""

from datetime import date

from apps.common.refusals import Refused
from apps.patients.policies import check_not_in_future
from apps.schedule.models import Mark
from apps.schedule.selectors import Calendar
from doseline.clinical.calendar import Occurrence, entry_id_of
from doseline.clinical.calendar_states import Slot, State
from doseline.dates import Duration, show_date
from doseline.protocol.calendar import Anchor

_LONGEST_BEFORE = Duration(6, "month")  # a baseline test that is older than its window by more is a slip in the year


def why_not(slot: Slot, kind: str) -> str:
    """Empty if the slot can be marked so. For a visit or a form, `done` counts one that is already recorded."""
    entry, name = slot.occurrence.entry, slot.occurrence.name
    if slot.done:
        return f"{name} is already done, on {show_date(slot.done.on)}."
    if kind == Mark.Kind.DONE:
        can_count = slot.spare and slot.occurrence.closes  # until its anchor comes, an old one can still be repeated
        return "" if entry.is_ticked or can_count else f"{name} is done by recording its visit or form."
    if slot.excuse or slot.state is State.NOT_NEEDED:
        return f"{name} is already marked as {slot.state.value.lower()}."
    if kind == Mark.Kind.NOT_NEEDED:
        return "" if entry.only_if or entry.optional else f"{name} is required for every patient."
    if entry.optional:
        return f"{name} is optional, so it cannot be missed."
    if slot.state is State.UPCOMING:
        return f"{name} cannot be missed yet: its window opens on {show_date(slot.occurrence.opens)}."
    return ""


def check_one_of_each(calendar: Calendar, items: dict[str, str], on: date, besides: Mark | None = None) -> None:
    """One test on one day does one occurrence."""
    earlier = (mark.items for mark in calendar.marks if mark.on == on and mark != besides)
    taken = {entry_id_of(key): name for marked in earlier for key, name in marked.items()}
    for key, name in items.items():
        if other := taken.get(entry_id_of(key)):
            raise Refused(f"{show_date(on)} cannot count both for '{other}' and for '{name}'.", "items")
        taken[entry_id_of(key)] = name


def check_date(calendar: Calendar, occurrence: Occurrence | None, on: date) -> None:
    """`occurrence` is None if it has since gone from the calendar."""
    course, day = calendar.course, show_date(on)
    check_not_in_future(calendar.patient, on, "on")
    if course.left and on > course.left and not (occurrence and occurrence.timing.after is Anchor.DEATH):
        raise Refused(f"{day} is after the patient left the trial, on {show_date(course.left)}.", "on")
    if occurrence is None:
        return
    anchor = course.day_of(occurrence.timing.anchor)
    if occurrence.timing.after and anchor and on < min(anchor, occurrence.opens):
        since = f"{occurrence.timing.anchor.words}, on {show_date(anchor)}"
        raise Refused(f"{day} is before {since}, so it cannot count for '{occurrence.name}'.", "on")
    if occurrence.timing.before and _LONGEST_BEFORE.after(on) < occurrence.opens:
        raise Refused(f"{day} is more than {_LONGEST_BEFORE} too early for '{occurrence.name}'. Check the year.", "on")


def check_in_turn(calendar: Calendar, occurrence: Occurrence, on: date) -> None:
    """What is done early cannot pass over an earlier occurrence that is still owed, or whose window had not opened."""
    if on >= occurrence.opens:
        return
    early = (
        f"{show_date(on)} is too early for '{occurrence.name}', whose window opens on {show_date(occurrence.opens)}."
    )
    for slot in calendar.series([occurrence.key]):
        earlier = slot.occurrence
        if earlier.opens < occurrence.opens and not earlier.released:
            if slot.is_open:
                raise Refused(f"{early} '{earlier.name}' comes first, and is still to do.", "on")
            if on < earlier.opens:
                raise Refused(f"{early} It is even before the window of '{earlier.name}'.", "on")
