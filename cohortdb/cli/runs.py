"""The runs that a database holds."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer
from typer import Argument, Option

import cohortdb
from cohortdb.cli.run import print_runs
from cohortdb.cli.terminal import DatabasePath, Scheduler, print_frame, progress_bars
from cohortdb.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

commands = typer.Typer()
_USAGE = {"list": (0, ""), "diff": (2, " RUN RUN"), "repeat": (1, " RUN")}


@commands.command()
def runs(
    db: DatabasePath,
    action: Annotated[Literal["list", "diff", "repeat", "delete"], Argument(help="What to do.")] = "list",
    names: Annotated[list[str] | None, Argument(metavar="[RUN]...", help="The runs to do it with.")] = None,
    rows: Annotated[int | None, Option(min=0, help="diff: the rows to show of each table. [default: 10]")] = None,
    name: Annotated[str | None, Option(help="repeat: the new run's name. [default: RUN_repeat]")] = None,
    threads: Annotated[int | None, Option(min=1, help="repeat: by default, all cores.")] = None,
    scheduler: Scheduler = None,
    keep: Annotated[int | None, Option(help="delete: spare the latest so many of each model and scenario.")] = None,
    older_than: Annotated[float | None, Option(metavar="DAYS", help="delete: spare those that are younger.")] = None,
) -> None:
    """List the runs, show how two differ in settings and inputs, repeat one from its stored inputs, or delete some."""
    database, given = cohortdb.open(db), names or []
    options: dict[str, dict[str, object]] = {
        "diff": {"rows": rows},
        "repeat": {"name": name, "threads": threads, "scheduler": scheduler},
        "delete": {"keep": keep, "older-than": older_than},
    }
    for owner, values in options.items():
        for option in (option for option, value in values.items() if value is not None and owner != action):
            raise InputError(f"--{option} is for `cohortdb runs DB {owner}`.")
    if action in _USAGE and len(given) != _USAGE[action][0]:
        raise InputError(f"Write: cohortdb runs DB {action}{_USAGE[action][1]}")
    if action == "list":
        print_frame(database.runs().fillna({"job": ""}))
    elif action == "diff":
        _print_differences(database.diff_runs(*given), 10 if rows is None else rows)
    elif action == "repeat":
        with progress_bars() as progress:
            made = database.repeat_run(given[0], name=name, threads=threads, scheduler=scheduler, progress=progress)
        print_runs([made])
    else:
        deleted = database.delete_runs(given, keep=keep, older_than=older_than)
        typer.echo(f"Deleted {', '.join(deleted) or 'no run'}.")


def _print_differences(found: "pd.DataFrame", most: int) -> None:
    if found.empty:
        typer.echo("The two runs have the same settings and inputs.")
    for table, rows in found.groupby("table_name", sort=False):
        counts = ", ".join(f"{count:,} {change}" for change, count in rows["change"].value_counts().items())
        typer.echo(f"{table}: {counts}")
        if most:
            print_frame(rows.drop(columns="table_name").head(most).fillna(""))
            typer.echo()
