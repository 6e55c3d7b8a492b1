"""The text in an .xlsx workbook's sheets, read within fixed bounds."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any
from zipfile import ZipFile

from doseline.errors import InputError, Problem

Rows = list[tuple[int, list[str]]]  # each row that holds something, with its number

_LARGEST_UNPACKED = 20_000_000  # bytes
_MOST_SHEETS, _MOST_COLUMNS, _MOST_ROWS = 20, 60, 20_000
_MERGED = re.compile(rb"<(?:\w+:)?mergeCell\s+ref=[\"']([A-Z]+)(\d+):[A-Z]+(\d+)")


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


class Workbook:
    def __init__(self, data: bytes, name: str) -> None:
        from openpyxl import load_workbook

        self.name = name
        try:
            self._archive = ZipFile(io.BytesIO(data))
            if sum(part.file_size for part in self._archive.infolist()) > _LARGEST_UNPACKED:
                raise InputError(Problem(f"The workbook unpacks to over {_LARGEST_UNPACKED // 10**6} MB.", name))
            with warnings.catch_warnings(action="ignore"):  # about styles and drawings, which are not read
                book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        except InputError:
            raise
        except Exception:  # openpyxl passes on whatever its zip and XML readers raise
            why = "This is not an .xlsx workbook, or it is damaged or has a password. Save it again as .xlsx or CSV."
            raise InputError(Problem(why, name)) from None
        self._sheets: dict[str, Any] = {each.title: each for each in book.worksheets if each.sheet_state == "visible"}
        if len(self._sheets) > _MOST_SHEETS:
            raise InputError(Problem(f"The workbook has more than {_MOST_SHEETS} sheets.", name))

    @property
    def titles(self) -> list[str]:
        return list(self._sheets)

    def place(self, title: str) -> str:
        return f"{self.name}, sheet '{title}'"

    def rows(self, title: str, up_to: int | None = None) -> Rows:
        try:
            with warnings.catch_warnings(action="ignore"):
                return list(self._rows(title, up_to))
        except InputError:
            raise
        except Exception:
            raise InputError(Problem("The sheet is damaged. Save the workbook again.", self.place(title))) from None

    def _rows(self, title: str, up_to: int | None) -> Iterator[tuple[int, list[str]]]:
        """A cell that is merged downwards gives its text to each of its rows."""
        from openpyxl.utils import column_index_from_string

        sheet = self._sheets[title]
        sheet.reset_dimensions()  # some programs state too small a size
        ranges = _MERGED.findall(self._archive.read(sheet._worksheet_path))  # a read-only sheet does not list them
        merged = {(int(top), column_index_from_string(left.decode()) - 1): int(end) for left, top, end in ranges}
        carried: dict[int, tuple[int, str]] = {}
        for number, values in enumerate(sheet.iter_rows(max_row=up_to, max_col=_MOST_COLUMNS, values_only=True), 1):
            if number > _MOST_ROWS:
                why = f"The sheet goes on past row {_MOST_ROWS}. Delete the rows below the table."
                raise InputError(Problem(why, self.place(title)))
            cells = ["" if value is None else str(value).replace("_x000D_", " ").strip() for value in values]
            if not any(cells):
                continue
            carried |= {at: (merged[number, at], cell) for at, cell in enumerate(cells) if (number, at) in merged}
            for at, (end, cell) in carried.items():
                if number <= end:
                    cells[at] = cell
            yield number, cells
