"""The calendar's phrases, as pages, the worklist and the iCalendar file all put them."""

from collections import Counter
from collections.abc import Iterable

from doseline.clinical.calendar import Occurrence
from doseline.clinical.calendar_states import Slot
from doseline.dates import show_date, show_span
from doseline.wording import count


def window_of(occurrence: Occurrence) -> str:
    if occurrence.closes is None:
        return f"from {show_date(occurrence.opens)}"
    return show_span(occurrence.opens, occurrence.closes)


def how_far_out(slot: Slot) -> str:
    return f"{count(abs(slot.days_out), 'day')} {'late' if slot.days_out > 0 else 'early'}"


def titles_of(slots: Iterable[Slot]) -> str:
    """Titles may hold an "and" of their own, so semicolons part them."""
    titles = Counter(slot.occurrence.entry.title for slot in slots)
    return "; ".join(title if times == 1 else f"{title} ({times})" for title, times in titles.items())
