"""The commands that need no database: `decide`, `table`, `check` and `mtd`."""

import os
from datetime import date, datetime
from pathlib import Path
from typing import Annotated
from zoneinfo import ZoneInfo

import typer

from config.cli import results
from config.cli.output import BAD_INPUT, Format, refusing_bad_input, report, warn
from doseline.clinical.facts import Snapshot
from doseline.designs import ladder_of, recommend
from doseline.designs.base import Finding, Level
from doseline.designs.ladder import MOST_PATIENTS, Ladder
from doseline.designs.recommendation import DoseCounts
from doseline.designs.table import table_sizes
from doseline.errors import InputError, Problem
from doseline.examples import EXAMPLES
from doseline.files.date_cells import DateOrder, parse_date_cell
from doseline.files.dose_cells import DoseNaming
from doseline.files.pinned_scales import read_pinned_scales
from doseline.files.snapshot import read_snapshot
from doseline.files.values import whole_number
from doseline.protocol.checks import check_protocol
from doseline.protocol.loading import load_protocol
from doseline.protocol.schema import Protocol
from doseline.wording import count, listed

_LARGEST_TABLE = 150  # patients at one dose; the number of states grows with its cube

ProtocolArgument = Annotated[
    str,
    typer.Argument(metavar="PROTOCOL", help=f"A protocol file, or the name of an example: {listed(EXAMPLES, 'or')}."),
]
FormatOption = Annotated[Format, typer.Option("--format", case_sensitive=False, help="How to print the result.")]


def register(app: typer.Typer) -> None:
    for command in (decide, table, check, mtd):
        app.command()(command)


def decide(
    protocol: ProtocolArgument,
    patients: Annotated[str, typer.Argument(metavar="PATIENTS", help="A table with one row per patient.")],
    events: Annotated[str | None, typer.Option(metavar="FILE", help="A table with one row per grade period.")] = None,
    as_of: Annotated[
        str | None, typer.Option(metavar="DATE", help="By default, today in the protocol's time zone.")
    ] = None,
    dates: Annotated[DateOrder | None, typer.Option(help="How to read a date such as 05/03/2026.")] = None,
    doses: Annotated[DoseNaming | None, typer.Option(help="How to read doses whose labels are numbers.")] = None,
    form: FormatOption = Format.TEXT,
) -> None:
    """Recommend the dose for the next patients."""
    with refusing_bad_input():
        loaded = _load(protocol)
        day = datetime.now(ZoneInfo(loaded.timezone)).date() if as_of is None else _parse_as_of(as_of, dates)
        snapshot, warnings = read_snapshot(loaded, patients, events, as_of=day, dates=dates, doses=doses)
        for warning in warnings:
            warn(warning)
        if as_of is None:
            _warn_of_future_dates(snapshot)
        if events is None and (loaded.dlt.events or loaded.safety):
            warn("No --events file was given, so only 'dlt_date' gives DLTs and no safety rule can fire.")
        if events is not None and not loaded.dlt.events:
            warn("The protocol lists no DLT events, so only 'dlt_date' gives DLTs.")
        results.print_decision(loaded, recommend(loaded, snapshot), form)


def table(
    protocol: ProtocolArgument,
    up_to: Annotated[
        int | None,
        typer.Option(min=1, max=_LARGEST_TABLE, metavar="N", help="The most patients at one dose to give rows for."),
    ] = None,
    form: FormatOption = Format.TEXT,
) -> None:
    """Print the decision table, for whole cohorts."""
    with refusing_bad_input():
        design = ladder_of(_load(protocol))
        if (most := table_sizes(design, up_to)[-1]) > _LARGEST_TABLE:
            raise InputError(f"A table for {most} patients is too long. Give --up-to, with {_LARGEST_TABLE} at most.")
        results.print_table(design, up_to, form)


def check(
    protocol: ProtocolArgument,
    scale: Annotated[
        list[str] | None, typer.Option(metavar="FILE", help="A grading scale that the protocol pins. May be repeated.")
    ] = None,
    form: FormatOption = Format.TEXT,
) -> None:
    """Check a protocol file, its printed table against the formula, and its terms against their scales."""
    try:
        loaded = _load(protocol)
        findings = check_protocol(loaded, read_pinned_scales(scale or (), loaded.grading))
    except InputError as error:
        report(error)
        if form is Format.TEXT:
            raise typer.Exit(BAD_INPUT) from None
        findings = [Finding(Level.ERROR, str(problem)) for problem in error.problems]
    results.print_findings(findings, form)
    if any(finding.level is Level.ERROR for finding in findings):
        raise typer.Exit(BAD_INPUT)


def mtd(
    protocol: ProtocolArgument,
    treated: Annotated[str, typer.Option(metavar="N,N,...", help="The evaluable patients at each dose, lowest first.")],
    dlts: Annotated[str, typer.Option(metavar="N,N,...", help="The patients with a DLT at each dose.")],
    form: FormatOption = Format.TEXT,
) -> None:
    """Select the maximum tolerated dose from a finished trial's counts."""
    with refusing_bad_input():
        design = ladder_of(_load(protocol))
        results.print_mtd(design, _dose_counts(design, treated, dlts), form)


def _load(argument: str) -> Protocol:
    if argument in EXAMPLES and not os.path.isfile(argument):
        return load_protocol(EXAMPLES[argument])
    if not os.path.exists(argument):
        raise InputError(Problem(f"There is no such file or example. Examples: {listed(EXAMPLES)}.", argument))
    return load_protocol(Path(argument))


def _parse_as_of(text: str, order: DateOrder | None) -> date:
    try:
        return parse_date_cell(text, order)
    except ValueError as error:
        raise InputError(f"--as-of: {error}") from None


def _warn_of_future_dates(snapshot: Snapshot) -> None:
    """In a replay a later date is normal. Today, it is probably a slip."""
    for patient in snapshot.patients:
        days = [patient.enrolled, patient.last_assessed, patient.dlt_date, *(p.start for p in patient.periods)]
        if any(day and day > snapshot.as_of for day in days):
            warn(f"Patient {patient.id} has an enrolment, assessment or event that is dated after today.")


def _dose_counts(design: Ladder, treated: str, dlts: str) -> list[DoseCounts]:
    pairs = zip(_per_dose(design, "--treated", treated), _per_dose(design, "--dlts", dlts), strict=True)
    counts = [DoseCounts(dose, *pair) for dose, pair in enumerate(pairs, 1)]
    if impossible := [at for at in counts if at.dlts > at.treated]:
        raise InputError(
            Problem(f"--dlts: {design.label(at.dose)} cannot have {count(at.dlts, 'DLT')} with {at.treated} treated.")
            for at in impossible
        )
    return counts


def _per_dose(design: Ladder, option: str, text: str) -> list[int]:
    numbers = []
    for part in text.split(","):
        if (number := whole_number(part)) is None or number > MOST_PATIENTS:
            raise InputError(f"{option}: '{part.strip()}' is not a whole number from 0 to {MOST_PATIENTS}.")
        numbers.append(number)
    if len(numbers) != len(design.doses):
        why = f"{option} has {count(len(numbers), 'number')}, but the protocol has {count(len(design.doses), 'dose')}."
        raise InputError(f"{why} Give one for each dose, with 0 where it was not tried.")
    return numbers
