"""Listing scenarios."""

from itertools import groupby
from textwrap import shorten
from typing import Annotated

import typer

import cohortdb
from cohortdb.cli.terminal import DatabasePath

commands = typer.Typer()


@commands.command()
def scenarios(db: DatabasePath, pattern: Annotated[str, typer.Argument(help="A name, or a pattern.")] = "*") -> None:
    """List the scenarios with their changes, and name any mistake in them."""
    rows = cohortdb.open(db).scenarios(pattern).to_numpy().tolist()
    for (name, parent, description), changes in groupby(rows, lambda row: row[:3]):
        typer.echo(name + (f" (from {parent})" if parent else "") + (f": {description}" if description else ""))
        for *_, table, column, condition, expression in changes:
            if table:
                what = shorten(expression, 100, placeholder=" ...") + (f" where {condition}" if condition else "")
                typer.echo(f"    {table}{f'.{column}' if column else ''}: {what}")
