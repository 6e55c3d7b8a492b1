"""events.csv: one row per period that an adverse event spent at one grade."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from doseline.clinical.facts import GradePeriod
from doseline.dates import show_date
from doseline.files.date_cells import DateCells, DateOrder
from doseline.files.tables import Row, Table, read_table
from doseline.files.values import parse_attribution, parse_grade, parse_yes_no
from doseline.protocol.schema import Protocol
from doseline.terms import term_key
from doseline.wording import listed

_REQUIRED = ("patient", "term", "grade", "start")
_OPTIONAL = ("end", "attribution", "counts", "handled")
_STILL_GOING = ("ongoing", "continuing")


@dataclass(frozen=True)
class EventsFile:
    table: Table
    periods: dict[str, list[GradePeriod]]  # by patient; each period's `ref` is its line


def read_events(
    text: str, name: str, protocol: Protocol, patients: Collection[str] | None, dates: DateOrder | None = None
) -> EventsFile:
    """`patients` is None where their file could not be read. Faults in the rows are left in the table."""
    table = read_table(text, name, _REQUIRED, _OPTIONAL)
    date_cells = DateCells(table, ("start", "end"), dates)
    _check_terms(table, protocol)
    if not table.rows:
        table.warn(None, None, "The file lists no events.")
    periods: dict[str, list[GradePeriod]] = defaultdict(list)
    for row in table.rows:
        _check_patient(table, row, patients)
        if period := _period(table, row, date_cells, protocol):
            periods[row["patient"]].append(period)
    for of_one_patient in periods.values():
        _check_overlaps(table, of_one_patient)
    return EventsFile(table, dict(periods))


def _check_patient(table: Table, row: Row, patients: Collection[str] | None) -> None:
    named = row["patient"]
    if not named:
        table.refuse(row.line, "patient", "A value is needed here.")
    elif patients is not None and named not in patients:
        alike = [known for known in patients if known.casefold().lstrip("0") == named.casefold().lstrip("0")]
        hint = f" Did you mean '{alike[0]}'? Case and leading zeros matter." if alike else ""
        table.refuse(row.line, "patient", f"Patient {named} is not in the patients file.{hint}")


def _check_terms(table: Table, protocol: Protocol) -> None:
    """A misspelling of a term that a rule depends on could hide a DLT, so it is an error."""
    unknown: dict[str, list[Row]] = defaultdict(list)
    for row in table.rows:
        if row["term"] and not protocol.vocabulary.find(row["term"]):
            unknown[term_key(row["term"])].append(row)
    for rows in unknown.values():
        term = rows[0]["term"]
        if near := protocol.vocabulary.nearest(term, among=protocol.rule_terms):
            near = list(dict.fromkeys([*protocol.vocabulary.nearest(term)[:1], *near]))
            why = (
                f"'{term}' is not a known term, and a rule depends on one like it. Did you mean "
                f"{listed(map(repr, near), 'or')}? If it is another event, add it to the protocol's 'other_terms'."
            )
            for row in rows:
                table.refuse(row.line, "term", why)
        else:
            why = f"'{term}' is not a known term, so only rules that apply to every term will see it."
            table.warn(rows[0].line, "term", why)


def _period(table: Table, row: Row, dates: DateCells, protocol: Protocol) -> GradePeriod | None:
    term, grade = table.required(row, "term", str), table.required(row, "grade", parse_grade)
    start = dates.read(row, "start", required=True)
    end = None if row["end"].casefold() in _STILL_GOING else dates.read(row, "end")
    attribution = table.optional(row, "attribution", parse_attribution)
    counts = table.optional(row, "counts", parse_yes_no) is not False
    handled = table.optional(row, "handled", parse_yes_no) is True
    if start and end and end < start:
        table.refuse(row.line, "end", f"{show_date(end)} is before the start, {show_date(start)}.")
    if not (term and grade and start):
        return None
    known = protocol.vocabulary.find(term)
    if known and grade not in known.grades:
        table.warn(row.line, "grade", f"{known.name} has no grade {grade} in CTCAE. It was counted as it stands.")
    return GradePeriod(known.name if known else term, grade, start, end, attribution, counts, handled, ref=row.line)


def _check_overlaps(table: Table, periods: list[GradePeriod]) -> None:
    """A forgotten end date keeps a grade going. A change of grade within one day is no overlap."""
    for earlier, later in pairwise(sorted(periods, key=lambda period: (term_key(period.term), period.start))):
        if term_key(earlier.term) == term_key(later.term) and later.start < (earlier.end or date.max):
            why = f"This period begins before the one of the same term on line {earlier.ref} has ended. Both count."
            table.warn(later.ref, "start", why)
