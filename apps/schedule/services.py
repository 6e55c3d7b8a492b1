"""Ticks, and reasons for what was not done. `items` are the keys of occurrences."""

from collections.abc import Sequence
from datetime import date

from apps.accounts.models import User
from apps.audit import audited
from apps.common.refusals import Refused, require_reason
from apps.patients.access import changing
from apps.patients.models import Patient
from apps.schedule.models import Mark
from apps.schedule.policies import check_date, check_in_turn, check_one_of_each, why_not
from apps.schedule.selectors import Calendar, calendar_of
from doseline.clinical.calendar_states import Slot
from doseline.dates import show_date


def record_done(
    *, patient: Patient, items: Sequence[str], on: date, note: str = "", seen: int | None = None, by: User
) -> Mark:
    """For what a visit or a form does, `on` is the date of one that the calendar has not counted by itself."""
    with changing(patient, by, seen=seen) as patient:
        calendar = calendar_of(patient)
        slots = _chosen(calendar, items, Mark.Kind.DONE)
        for slot in slots:
            check_date(calendar, slot.occurrence, on)
            if not slot.occurrence.entry.is_ticked and on not in (record.on for record in slot.spare):
                raise Refused(f"Nothing recorded on {show_date(on)} can count for '{slot.occurrence.name}'.", "on")
        mark = _mark(calendar, Mark.Kind.DONE, slots, note, on)
        check_one_of_each(calendar, mark.items, on)
        for slot in slots:
            check_in_turn(calendar, slot.occurrence, on)
        return audited.create(mark, by=by)


def record_not_done(
    *, patient: Patient, items: Sequence[str], kind: Mark.Kind, note: str, seen: int | None = None, by: User
) -> Mark:
    """`kind` is missed or not needed, and `note` says why."""
    assert kind != Mark.Kind.DONE
    with changing(patient, by, seen=seen) as patient:
        require_reason(note, "note")
        calendar = calendar_of(patient)
        return audited.create(_mark(calendar, kind, _chosen(calendar, items, kind), note), by=by)


def correct_mark(
    *, mark: Mark, items: Sequence[str], on: date | None = None, note: str, reason: str, seen: int, by: User
) -> None:
    """`items` are those to keep."""
    with changing(mark.patient, by, seen=seen) as patient:
        mark = audited.reread(mark)
        kept = {key: name for key, name in mark.items.items() if key in items}
        if not kept:
            raise Refused("Keep at least one, or void the entry.", "items")
        if mark.on is None:
            require_reason(note, "note")
            on = None
        elif on is None:
            raise Refused("Enter the date.", "on")
        elif on != mark.on:
            calendar = calendar_of(patient)
            occurrences = {slot.occurrence.key: slot.occurrence for slot in calendar.named(kept)}
            for occurrence in map(occurrences.get, kept):
                if occurrence and not occurrence.entry.is_ticked:
                    raise Refused("This date is that of a visit or a form. To count another, void this entry.", "on")
                check_date(calendar, occurrence, on)
            check_one_of_each(calendar, kept, on, besides=mark)
            for occurrence in occurrences.values():
                check_in_turn(calendar, occurrence, on)
        audited.correct(mark, items=kept, on=on, note=note.strip(), reason=reason, by=by)


def void_mark(*, mark: Mark, reason: str, seen: int, by: User) -> None:
    with changing(mark.patient, by, seen=seen):
        audited.void(audited.reread(mark), reason=reason, by=by)


def _chosen(calendar: Calendar, items: Sequence[str], kind: str) -> list[Slot]:
    if not items:
        raise Refused("Tick at least one.", "items")
    slots = calendar.named(items)
    if len(slots) < len(set(items)):
        raise Refused("Something that you ticked is no longer on this patient's calendar.", "items")
    if refusals := [Refused(why, "items") for slot in slots if (why := why_not(slot, kind))]:
        raise Refused.together(refusals)
    return slots


def _mark(calendar: Calendar, kind: str, slots: list[Slot], note: str, on: date | None = None) -> Mark:
    items = {slot.occurrence.key: slot.occurrence.name for slot in slots}
    version = calendar.versions[-1]
    return Mark(patient=calendar.patient, kind=kind, version=version, items=items, on=on, note=note.strip())
