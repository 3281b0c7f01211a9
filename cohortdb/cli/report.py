"""The report."""

from pathlib import Path
from typing import Annotated

import typer

import cohortdb
from cohortdb.cli.terminal import DatabasePath

commands = typer.Typer()


@commands.command()
def report(
    db: DatabasePath,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="By default DB's name with _report.")] = None,
    run: Annotated[list[str] | None, typer.Option(help="Chart this run; by default up to eight. Repeatable.")] = None,
) -> None:
    """Write the verdict of the checks, the inputs and charts of the results as HTML that works offline."""
    typer.echo(f"Report: {cohortdb.open(db).report(out, runs=run or ())}")
