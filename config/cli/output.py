"""Results go to standard output, as text, JSON or CSV. Warnings and errors go to standard error."""

import csv
import json
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from enum import StrEnum

import typer

from doseline.errors import InputError

BAD_INPUT = 2
_WIDTH = 100


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"
    CSV = "csv"


@contextmanager
def refusing_bad_input() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        report(error)
        raise typer.Exit(BAD_INPUT) from None


def report(error: InputError) -> None:
    for problem in error.problems:
        print(f"Error: {problem}", file=sys.stderr)


def warn(warning: object) -> None:
    print(f"Warning: {warning}", file=sys.stderr)


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2))


def print_csv(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    csv.writer(sys.stdout, lineterminator="\n").writerows([headings, *rows])


def print_columns(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    lines = [[str(cell) for cell in row] for row in (headings, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())


def print_wrapped(text: str, lead: str = "") -> None:
    indent = " " * len(lead)
    print(textwrap.fill(text, _WIDTH, initial_indent=lead, subsequent_indent=indent, break_on_hyphens=False))
