"""Running projections and checking them."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal

import typer

import cohortdb
from cohortdb.cli.terminal import (
    DatabasePath,
    KeepWork,
    Scheduler,
    Strict,
    Verbose,
    Wait,
    passed_on,
    print_table,
    progress_bars,
    split,
)
from cohortdb.errors import listing
from cohortdb.results import Run

commands = typer.Typer()


@commands.command()
def run(
    db: DatabasePath,
    model: Annotated[str, typer.Option(help="cohort, micro, regional or background.")],
    start: Annotated[int, typer.Option(help="Begin on 1 January of this year.")],
    end: Annotated[int, typer.Option(help="End on 1 January of this year.")],
    name: Annotated[str | None, typer.Option(help="The run's name; by default the model's and scenario's.")] = None,
    scenario: Annotated[
        list[str] | None, typer.Option(help="A scenario, several with commas between, or a pattern. Repeatable.")
    ] = None,
    areas: Annotated[str | None, typer.Option(help="Project only these areas, with commas between.")] = None,
    seed: Annotated[int, typer.Option(help="The seed of the random draws.")] = 1,
    replicates: Annotated[int | None, typer.Option(help="micro: independent repetitions. [default: 1]")] = None,
    actors: Annotated[int | None, typer.Option(help="micro: actors in the base. [default: 1000000]")] = None,
    step: Annotated[int | None, typer.Option(help="micro: years per step, 1 or 5. [default: 5]")] = None,
    by: Annotated[str | None, typer.Option(help="micro: further dimensions of output.detail, with commas.")] = None,
    actors_at: Annotated[list[int] | None, typer.Option(help="micro: keep the actors of this year.")] = None,
    histories: Annotated[float | None, typer.Option(help="micro: the share of actors whose events are kept.")] = None,
    jump_off: Annotated[int | None, typer.Option(help="micro: reweight to the population of this year.")] = None,
    calibration: Annotated[str | None, typer.Option(help="micro: reuse this run's calibration factors.")] = None,
    within: Annotated[
        str | None,
        typer.Option(help="regional, background: the run to nest in. With --areas: a run to take movers from."),
    ] = None,
    variant: Annotated[int | None, typer.Option(help="background: model 1, 2, 3 or 4. [default: 1]")] = None,
    convergence_year: Annotated[
        int | None, typer.Option(help="regional: when regions would equal their nation. [default: 2150]")
    ] = None,
    threads: Annotated[int | None, typer.Option(help="By default, all cores. Results do not depend on it.")] = None,
    memory_limit: Annotated[str | None, typer.Option(help="A size such as 8GB. By default, all memory.")] = None,
    scheduler: Scheduler = None,
    replace: Annotated[bool, typer.Option("--replace", help="Replace a run of the same name.")] = False,
    wait: Wait = None,
    keep_work: KeepWork = None,
    strict: Strict = False,
    verbose: Verbose = False,
    all_trajectories: Annotated[
        bool, typer.Option("--all-trajectories", help="cohort: store every trajectory by sex and age, however many.")
    ] = False,
) -> None:
    """Project the population, check the result and publish it in the output schema."""
    arguments = passed_on(locals(), verbose=None, areas=split(areas), by=split(by))
    with progress_bars() as progress:
        runs = cohortdb.open(db).run(**arguments, progress=progress)
    print_runs(runs, verbose=verbose)


@commands.command()
def check(
    db: DatabasePath,
    run: Annotated[str | None, typer.Option(help="Check only this run.")] = None,
    strict: Strict = False,
) -> None:
    """Check the input tables and every run, from what is stored now."""
    database = cohortdb.open(db)
    results = database.check(run, strict=strict)
    if not results:
        typer.echo("There is nothing to check: the database has only your own tables. `add-check` adds checks of them.")
        return
    print_table(
        ["run", "check", "result", "observed", "tolerance", "cells"],
        [
            (r.run, r.name, "passed" if r.passed else r.severity, r.observed, r.tolerance, r.rows_examined)
            for r in results
        ],
    )
    if migrated := [
        result.run for result in results if result.name == "results_unchanged" and "format 1" in result.description
    ]:
        typer.echo(f"\nSealed only when the database was migrated from format 1: {listing(migrated)}.")
    typer.echo(f"\nThe Data Docs are in {database.report_folder}. `cohortdb report` writes the report.")


@commands.command()
def add_check(
    db: DatabasePath,
    name: Annotated[str, typer.Argument(help="The check's name. It replaces one of the same name.")],
    query: Annotated[str, typer.Argument(help="Finds the offending rows or, with --suite, the rows to judge.")],
    suite: Annotated[Path | None, typer.Option(metavar="FILE.json", help="A Great Expectations suite.")] = None,
    severity: Annotated[
        Literal["error", "warning"], typer.Option(help="An error keeps a run from being published.")
    ] = "error",
    description: Annotated[str | None, typer.Option(help="What the check expects, for the report.")] = None,
) -> None:
    """Add a check of your own, to be made with every run and by `cohortdb check`."""
    cohortdb.open(db).add_check(name, query, suite=suite, severity=severity, description=description)
    typer.echo(f"Added the check {name} to input.user_check.")


def print_runs(runs: Sequence[Run], *, verbose: bool = False) -> None:
    shown: set[str] = set()
    for each in runs:
        typer.echo(
            f"Run {each.name}: {sum(result.passed for result in each.checks)} checks passed; see {each.data_docs}"
        )
        for note in each.notes:
            if note not in shown and (verbose or note not in each.defaults):
                typer.echo(f"  Note: {note}")
        shown.update(each.notes)
        for line in each.headline:
            typer.echo(f"  {line}")
