"""Getting data in."""

from pathlib import Path
from typing import Annotated

import typer

import cohortdb
from cohortdb._cli.terminal import DatabasePath

commands = typer.Typer()


@commands.command()
def load(
    db: DatabasePath,
    path: Annotated[Path, typer.Argument(help="A file, or a folder of files named after their tables.")],
    table: Annotated[str | None, typer.Option(help="The table to fill; by default the file's name.")] = None,
) -> None:
    """Load data into the input tables, creating DB if need be."""
    for name, rows in cohortdb.open(db).load(path, table).items():
        typer.echo(f"input.{name}: {rows:,} rows")
