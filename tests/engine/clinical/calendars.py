"""What the calendar's tests share."""

from datetime import date

from doseline.clinical.calendar import Course, Edition
from doseline.clinical.calendar_states import slots_of
from doseline.protocol.loading import parse_protocol
from tests.engine.support import DATA, on

_BASE = (DATA / "tite-boin.yaml").read_text().partition("\nsimulation:")[0]


def protocol_with(sections):
    return parse_protocol(f"{_BASE}\n{sections}")


def edition(*timings, since=None, keys="", usual=None):
    """One entry, `test`, with these timings."""
    text = f"calendar: [{{id: test, title: Test, {keys}when: [{', '.join(f'{{{each}}}' for each in timings)}]}}]\n"
    text += f"simulation: {{treatment: {usual}}}" if usual else ""
    return Edition.of(protocol_with(text), on(since) if since else date.min)


def course(today, enrolled="2025-01-01", start=None, end=None, withdrew=None, died=None, **more):
    return Course(*(day and on(day) for day in (today, enrolled, start, end, withdrew, died)), **more)


def slots(editions, patient, *records, entry=None):
    found = slots_of(editions if isinstance(editions, list) else [editions], patient, records)
    return [slot for slot in found if entry in (None, slot.occurrence.entry.id)]


def windows(found):
    return [f"{slot.occurrence.opens} {slot.occurrence.closes}" for slot in found]


def targets(found):
    return [str(slot.occurrence.target) for slot in found if slot.occurrence.target]


def states(found):
    return [slot.state.name.lower() + (f" {slot.done.on}" if slot.done else "") for slot in found]
