"""The portal's commands. Django loads only once one of them runs."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from config import launch
from config.cli.output import refusing_bad_input

Port = Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on; 0 takes a free one.")]
Data = Annotated[Path, typer.Option(envvar="DOSELINE_DATA", help="The folder of the embedded database and its keys.")]
_DATA = Path("doseline-data")


def demo(
    port: Port = 8000,
    data: Annotated[Path | None, typer.Option(help="Keep the demo in this folder, to come back to it.")] = None,
) -> None:
    """Serve the example trial, with synthetic patients, on this computer only."""
    with refusing_bad_input(), TemporaryDirectory(prefix="doseline-demo-", ignore_cleanup_errors=True) as scratch:
        launch.demo(data or Path(scratch), port)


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
        launch.open_existing(data)
    from apps.decisions.verification import verify_everything

    report = verify_everything()
    for warning in report.warnings:
        typer.echo(f"Warning: {warning}", err=True)
    for fault in report.faults:
        typer.echo(fault)
    typer.echo(report.summary)
    if report.faults:
        raise typer.Exit(1)


def register(app: typer.Typer) -> None:
    for command in (demo, serve, verify):
        app.command()(command)
