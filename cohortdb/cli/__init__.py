"""The command line. Each command calls the method of the same name on `cohortdb.open(DB)` and prints its result.

Nothing here imports DuckDB, numba or pandas before a command runs, so that `--help` is quick.
"""

import atexit
import gc
import io
import sys
from typing import Annotated

import typer

import cohortdb
from cohortdb.cli import (
    demo,
    fit,
    flows,
    jobs,
    load,
    report,
    run,
    runs,
    scenarios,
    signals,
    sql,
)
from cohortdb.cli.terminal import Wait
from cohortdb.errors import CohortDBError, handling_warnings

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for _group in (demo, load, run, runs, scenarios, report, sql, fit, flows, jobs):
    app.add_typer(_group.commands)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"cohortdb {cohortdb.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    wait: Wait = None,
    version: Annotated[bool, typer.Option("--version", help="Show the version.", callback=_show_version)] = False,
) -> None:
    """Population projections inside a DuckDB file.

    Exit status: 0 done; 1 a check failed or a fit did not converge; 2 bad input or usage; 74 a disk is full;
    75 the database is busy; 143 stopped by SIGTERM.
    """
    if wait is not None:
        from cohortdb.sql import connections

        context.with_resource(connections.waiting(wait))


def _run(arguments: list[str] | None) -> None:
    try:
        app(arguments, prog_name="cohortdb")
    except OSError:  # the methods raise none, so it comes from printing
        from cohortdb.sql import files

        sys.stdout = io.StringIO()  # what is left in its buffer would fail again at the exit
        with files.writing_to("the output"):
            raise


def main(arguments: list[str] | None = None) -> None:
    if arguments is None:
        # The libraries make millions of objects that live as long as the process. Searching them for garbage, while
        # they are imported and again at the exit, takes a fifth of a short command's time.
        gc.set_threshold(200_000, 20, 100)
        atexit.register(gc.freeze)
    try:
        with signals.on_signals(), handling_warnings(lambda message: typer.echo(f"Warning: {message}", err=True)):
            _run(arguments)
    except (CohortDBError, signals.Stopped) as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(error.exit_status)
