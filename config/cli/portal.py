"""The portal's commands. Django loads only once one of them runs."""

from pathlib import Path
from typing import Annotated

import typer

from config import database, launch
from config.cli.output import refusing_bad_input, warn
from config.keys import wrong_audit_key

Port = Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on; 0 takes a free one.")]
Data = Annotated[Path, typer.Option(envvar="DOSELINE_DATA", help="The folder of the embedded database and its keys.")]
_DATA = Path("doseline-data")


def demo(
    port: Port = 8000,
    data: Annotated[Path | None, typer.Option(help="Keep the demo in this folder, to come back to it.")] = None,
) -> None:
    """Serve the example trial, with synthetic patients, on this computer only."""
    with refusing_bad_input():
        launch.demo(data, port)


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Port = 8000,
    data: Data = _DATA,
) -> None:
    """Serve real trials. The first run prints a link that creates the administrator."""
    with refusing_bad_input():
        launch.serve(data, host, port)


def verify(data: Data = _DATA) -> None:
    """Check the audit trails, the records against them, and every signed decision."""
    with refusing_bad_input():
        database.open_to_read(data)
    from apps.audit.verification import key_fits
    from apps.decisions.verification import verify_everything

    report = verify_everything()
    for warning in report.warnings:
        warn(warning)
    for fault in report.faults:
        typer.echo(fault)
    typer.echo(report.summary)
    if not key_fits():
        warn(f"No chain's first entry fits. Unless they were all altered: {wrong_audit_key(data)}")
    if report.faults:
        raise typer.Exit(1)


def register(app: typer.Typer) -> None:
    for command in (demo, serve, verify):
        app.command()(command)
