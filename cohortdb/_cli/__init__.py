"""The command line. Each command calls the method of the same name on `cohortdb.open(DB)` and prints its result.

Nothing here imports DuckDB, numba or pandas before a command runs, so that `--help` is quick.
"""

import sys
from typing import Annotated

import typer

import cohortdb
from cohortdb._cli import demonstrating, fitting, flows, loading, querying, running, scenarios
from cohortdb.errors import CohortDBError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for _group in (demonstrating, loading, running, scenarios, querying, fitting, flows):
    app.add_typer(_group.commands)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"cohortdb {cohortdb.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", help="Show the version.", callback=_show_version)] = False,
) -> None:
    """Population projections inside a DuckDB file.

    Exit status: 0 done; 1 a check failed or a fit did not converge; 2 bad input or usage; 75 the database is busy.
    """


def main(arguments: list[str] | None = None) -> None:
    try:
        app(arguments, prog_name="cohortdb")
    except CohortDBError as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(error.exit_status)
