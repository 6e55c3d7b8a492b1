"""Dates in a table. Whether `05/03/2026` is day-first is decided from the whole file, and never guessed."""

import re
from collections.abc import Sequence
from datetime import date
from enum import StrEnum

from doseline.dates import parse_date
from doseline.files.tables import Row, Table
from doseline.files.values import is_missing

_MIDNIGHT = re.compile(r"(?:,? |T|:)(?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? ?AM) ?(?:Z|UTC|[+-]00:?00)?$", re.I)
_NUMERIC = re.compile(r"(\d\d?)(?:[-/]|\. ?)(\d\d?)(?:[-/]|\. ?)(\d{4}|\d\d)")
_NAMED_WITH_SHORT_YEAR = re.compile(r"(\d\d?)[-/ ]?([A-Za-z]{3,9})[-/ ]?(\d\d)")
_OPTION = "Give --dates day-first or --dates month-first, or write dates like 2026-03-05."


class DateOrder(StrEnum):
    DAY_FIRST = "day-first"
    MONTH_FIRST = "month-first"


def parse_date_cell(text: str, order: DateOrder | None = None) -> date:
    plain = _MIDNIGHT.sub("", text.strip())
    if re.search(r"\d:\d\d", plain):
        raise ValueError(f"'{text}' has a time of day, so its date may depend on a time zone. Give the date alone.")
    if re.fullmatch(r"\d{5}(\.0+)?", plain):
        raise ValueError(f"'{text}' looks like a spreadsheet's day number. Format the column as dates and save again.")
    if found := _NUMERIC.fullmatch(plain):
        first, second = int(found[1]), int(found[2])
        order = order or _order_shown_by(plain)
        if order is None and _is_ambiguous(plain):
            raise ValueError(f"'{text}' does not say which number is the month. {_OPTION}")
        day, month = (second, first) if order is DateOrder.MONTH_FIRST else (first, second)
        try:
            return parse_date(f"{_full_year(found[3])}-{month}-{day}")
        except ValueError:
            raise ValueError(f"'{text}' is not a possible date{f' when read {order}' if order else ''}.") from None
    if found := _NAMED_WITH_SHORT_YEAR.fullmatch(plain):
        return parse_date(f"{found[1]} {found[2]} {_full_year(found[3])}")
    if found := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)", plain):
        return parse_date("-".join(found.groups()))
    return parse_date(plain)


class DateCells:
    """Reads one table's dates, all in the same order of day and month."""

    def __init__(self, table: Table, columns: Sequence[str], order: DateOrder | None) -> None:
        self.table = table
        cells = [(row.line, column, _MIDNIGHT.sub("", row[column])) for row in table.rows for column in columns]
        self.order = order or self._order_of(cells)
        if short := next((cell for cell in cells if _has_short_year(cell[2])), None):
            why = "Two-digit years are read as 1969 to 2068, with the year last"
            table.warn(short[0], short[1], f"{why}, as in '{short[2]}'.")

    def read(self, row: Row, column: str, *, required: bool = False) -> date | None:
        if self.order is None and not is_missing(row[column]) and _is_ambiguous(_MIDNIGHT.sub("", row[column])):
            return None  # refused once, for the whole file
        read = self.table.required if required else self.table.optional
        return read(row, column, lambda text: parse_date_cell(text, self.order))

    def _order_of(self, cells: list[tuple[int, str, str]]) -> DateOrder | None:
        proofs: dict[DateOrder, tuple[int, str, str]] = {}
        for cell in cells:
            if order := _order_shown_by(cell[2]):
                proofs.setdefault(order, cell)
        if len(proofs) == 1:
            return next(iter(proofs))
        if proofs:
            (one, (line, _, text)), (other, (other_line, column, other_text)) = proofs.items()
            why = f"'{other_text}' is {other}, but '{text}' on line {line} is {one}. Write all the dates one way."
            self.table.refuse(other_line, column, why)
        elif unclear := next((cell for cell in cells if _is_ambiguous(cell[2])), None):
            why = f"Neither '{unclear[2]}' nor any other date in the file shows which number is the month."
            self.table.refuse(unclear[0], unclear[1], f"{why} {_OPTION}")
        return None


def _order_shown_by(text: str) -> DateOrder | None:
    if found := _NUMERIC.fullmatch(text):
        first, second = int(found[1]), int(found[2])
        if min(first, second) <= 12 < max(first, second) <= 31:
            return DateOrder.DAY_FIRST if first > second else DateOrder.MONTH_FIRST
    return None


def _is_ambiguous(text: str) -> bool:
    found = _NUMERIC.fullmatch(text)
    return found is not None and int(found[1]) != int(found[2]) and all(1 <= int(found[i]) <= 12 for i in (1, 2))


def _has_short_year(text: str) -> bool:
    found = _NUMERIC.fullmatch(text) or _NAMED_WITH_SHORT_YEAR.fullmatch(text)
    return found is not None and len(found[3]) == 2


def _full_year(year: str) -> str:
    return year if len(year) == 4 else ("19" if int(year) >= 69 else "20") + year
