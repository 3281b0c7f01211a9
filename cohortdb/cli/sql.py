"""Queries."""

import sys
from typing import Annotated, Literal

import typer

import cohortdb
from cohortdb.cli.terminal import DatabasePath, print_frame

commands = typer.Typer()


@commands.command()
def sql(
    db: DatabasePath,
    query: Annotated[str, typer.Argument(help="One or more SQL statements.")],
    output_format: Annotated[Literal["table", "csv", "json"], typer.Option("--format", help="How to print.")] = "table",
) -> None:
    """Run SQL, with cohortdb's functions registered."""
    frame = cohortdb.open(db).sql(query)
    if output_format == "csv":
        frame.to_csv(sys.stdout, index=False)
    elif output_format == "json":
        typer.echo(frame.to_json(orient="records", date_format="iso", double_precision=15))
    else:
        print_frame(frame)
