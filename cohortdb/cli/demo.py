"""The bundled examples."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

import cohortdb
from cohortdb.cli.terminal import print_frame, progress_bars

commands = typer.Typer()


@commands.command()
def demo(
    db: Annotated[Path | None, typer.Argument(metavar="[DB]", help="The file to make. [default: demo.duckdb]")] = None,
    example: Annotated[str, typer.Option(help="europe or regional.")] = "europe",
) -> None:
    """Project a bundled example, check the result and write the report. Works offline."""
    database = cohortdb.open(db or ("demo.duckdb" if example == "europe" else f"demo_{example}.duckdb"))
    with progress_bars() as progress:
        result = database.demo(example, progress=progress)
    print_frame(result.summary)
    passed = [check.passed for run in result.runs for check in run.checks]
    typer.echo(
        f"\n{sum(passed)} of {len(passed)} checks passed. The inputs include assumptions: the report lists them."
    )
    typer.echo("\nTry:")
    for query in result.queries:
        typer.echo(f'  cohortdb sql {shlex.quote(str(database.path))} "{query}"')
    typer.echo(f"\nReport: {result.report}")
