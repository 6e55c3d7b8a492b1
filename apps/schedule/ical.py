"""What is still to do, as an iCalendar file. It leaves the portal, so it names a patient by trial number alone."""

from collections.abc import Iterable, Iterator
from datetime import date
from uuid import NAMESPACE_OID, uuid5

import icalendar

from apps.common import clock
from apps.schedule.selectors import Calendar
from apps.schedule.words import window_of
from apps.trials.models import Trial
from doseline.clinical.calendar import Occurrence
from doseline.clinical.calendar_states import State
from doseline.dates import DAY


def ical_of(trial: Trial, calendars: Iterable[Calendar], revision: int) -> bytes:
    """`revision` is each event's sequence number, so that a later file moves the events of an earlier one."""
    file = icalendar.Calendar()
    file.add("prodid", "-//Doseline//Calendar//EN")
    file.add("version", "2.0")
    for calendar in calendars:
        patient = calendar.patient
        for day, occurrence in _dated(calendar):
            event = icalendar.Event()
            event.add("uid", str(uuid5(NAMESPACE_OID, f"doseline/{trial.slug}/{patient.pk}/{occurrence.key}")))
            event.add("sequence", revision)
            event.add("dtstamp", clock.now())
            event.add("dtstart", day)
            event.add("dtend", day + DAY)
            event.add("summary", f"{trial.code} patient {patient.number}: {occurrence.entry.title}")
            event.add("description", "\n".join(_notes(occurrence)))
            event.add("class", "PRIVATE")
            event.add("transp", "TRANSPARENT")
            file.add_component(event)
    return bytes(file.to_ical())


def _dated(calendar: Calendar) -> Iterator[tuple[date, Occurrence]]:
    today = calendar.course.today
    for slot in calendar.having(State.OVERDUE, State.DUE):
        target = slot.occurrence.target
        yield target if target and target >= today else slot.occurrence.closes or today, slot.occurrence
    for day in calendar.days:
        yield from ((day.on, slot.occurrence) for slot in day.slots)


def _notes(occurrence: Occurrence) -> Iterator[str]:
    entry = occurrence.entry
    yield f"{occurrence.name}. Window: {window_of(occurrence)}."
    if entry.optional:
        yield "Optional."
    if entry.only_if:
        yield f"Only if {entry.only_if}."
    yield from (f"- {part}" for part in entry.includes)
