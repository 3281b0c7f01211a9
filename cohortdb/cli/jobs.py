"""Jobs, and the copy that they publish."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import cohortdb
from cohortdb.cli import logs
from cohortdb.cli.terminal import DatabasePath, Strict, Verbose, Wait
from cohortdb.errors import InputError

commands = typer.Typer()


@commands.command()
def job(
    file: Annotated[Path, typer.Argument(metavar="FILE.toml", help="The job file.")],
    arguments: Annotated[
        list[str] | None, Option("--set", metavar="NAME=VALUE", help="An argument of the job. Repeatable.")
    ] = None,
    database: Annotated[Path | None, Option(metavar="DB", help="In place of the database that the file names.")] = None,
    wait: Wait = None,
    log_format: Annotated[logs.Format, Option(help="json writes one object per line.")] = "text",
    dry_run: Annotated[bool, Option("--dry-run", help="Check the file and say which steps are due.")] = False,
    force: Annotated[bool, Option("--force", help="Do every step again.")] = False,
    discard_edits: Annotated[
        bool, Option("--discard-edits", help="Let a table that is rebuilt lose what was changed in it by hand.")
    ] = False,
    strict: Strict = False,
    verbose: Verbose = False,
) -> None:
    """Carry out the steps of a job file that are not up to date."""
    with logs.to_stream(log_format, verbose=verbose) as log:
        for text in arguments or []:
            if "=" not in text:
                raise InputError(f"{text!r} has no '='. Write --set NAME=VALUE.")
        given = {name: value for name, _, value in (text.partition("=") for text in arguments or [])}
        results = cohortdb.job(
            file,
            given,
            database=database,
            wait=wait,
            force=force,
            discard_edits=discard_edits,
            dry_run=dry_run,
            strict=strict,
        )
        skipped = sum(result.status == "skipped" for result in results)
        words = f"{len(results) - skipped} of {len(results)} steps {'due' if dry_run else 'done'}, {skipped} skipped."
        log.info(words, extra={"event": "finished", "exit_status": 0})


@commands.command()
def publish(
    db: DatabasePath,
    path: Annotated[Path, typer.Argument(metavar="COPY", help="The file that analysts open.")],
) -> None:
    """Replace a read-only copy of the database, in one move."""
    typer.echo(f"Wrote {cohortdb.open(db).publish(path)}.")
