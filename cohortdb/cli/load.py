"""Getting data in and out."""

import dataclasses
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import cohortdb
from cohortdb.cli.terminal import DatabasePath, Strict, passed_on
from cohortdb.errors import InputError

commands = typer.Typer()
Several = list[str] | None


@commands.command()
def load(
    db: DatabasePath,
    path: Annotated[
        str, typer.Argument(help="A file, a folder of files named after their tables, table:NAME or eurostat:CODE.")
    ],
    table: Annotated[str | None, Option(help="An input table or a new one; by default the file's name.")] = None,
    replace: Annotated[bool, Option("--replace", help="Replace stored rows that clash with the file's.")] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Say what would be loaded, and change nothing.")] = False,
    where: Annotated[
        Several, Option(metavar="COLUMN=VALUES", help="Keep these rows: geo=AT,BE or year=2015..2020 or 'geo=DE*'.")
    ] = None,
    exclude: Annotated[Several, Option(metavar="COLUMN=VALUES", help="Leave out these rows.")] = None,
    rename: Annotated[Several, Option(metavar="OLD=NEW", help="Rename a column.")] = None,
    constants: Annotated[Several, Option("--set", metavar="COLUMN=VALUE", help="Add a constant column.")] = None,
    recode: Annotated[Several, Option(metavar="COLUMN:OLD=NEW", help="Replace a label.")] = None,
    scale: Annotated[float | None, Option(help="Multiply figures: 1000 for thousands, 0.001 for per 1,000.")] = None,
    value: Annotated[str | None, Option(metavar="COLUMN", help="The column that holds the figures.")] = None,
    across: Annotated[str | None, Option(metavar="COLUMN", help="What the headings of a wide table are.")] = None,
    ignore: Annotated[Several, Option(metavar="COLUMN", help="Leave out a column.")] = None,
    sum_over: Annotated[Several, Option(metavar="COLUMN", help="Add up the counts over a column.")] = None,
    sheet: Annotated[Several, Option(metavar="NAME", help="A sheet of a workbook.")] = None,
    header_row: Annotated[int | None, Option(help="The row of the headings, if it is not found.")] = None,
    encoding: Annotated[str | None, Option(help="The text's encoding, such as cp1250.")] = None,
    separator: Annotated[str | None, Option(help="The character between cells, or tab.")] = None,
    decimal: Annotated[str | None, Option(metavar=".|,", help="The decimal mark.")] = None,
    countries: Annotated[
        str | None, Option(metavar="eurostat|iso2|iso3", help="Turn countries' names and codes into these codes.")
    ] = None,
    nuts: Annotated[int | None, Option(metavar="0|1|2|3", help="Keep one NUTS level.")] = None,
    regions: Annotated[bool, Option("--regions", help="Keep the finest areas of input.region.")] = False,
    ages: Annotated[
        str | None, Option(metavar="single|groups", help="Whether 0, 5, 10 are single ages or begin groups.")
    ] = None,
    open_age: Annotated[bool, Option("--open-age", help="The last age stands for all older ones too.")] = False,
    unknown: Annotated[
        str, Option(metavar="spread|drop", help="For unknown age, sex, birthplace or education.")
    ] = "spread",
    totals: Annotated[
        str | None,
        Option(
            metavar="stop|warn|keep", help="If the detail does not add up to the file's totals; keep looks for no sums."
        ),
    ] = None,
    refresh: Annotated[bool, Option("--refresh", help="Download again, although the cache has the data.")] = False,
    strict: Strict = False,
    records: Annotated[bool, Option("--records", help="A survey's records: keep every row and column.")] = False,
    hierarchy: Annotated[
        bool, Option("--hierarchy", help="Keep the areas' hierarchy in input.region, and load the nation too.")
    ] = False,
) -> None:
    """Load data into the input tables, creating DB if need be. Options that name a column or sheet can be repeated."""
    arguments = passed_on(
        locals(),
        rename=dict(_pairs("--rename OLD=NEW", rename)),
        set=dict(_pairs("--set COLUMN=VALUE", constants)),
        constants=None,
        where=_grouped(_pairs("--where COLUMN=VALUES", where)),
        exclude=_grouped(_pairs("--exclude COLUMN=VALUES", exclude)),
        recode={},
    )
    for pair in _pairs("--recode COLUMN:OLD=NEW", recode):
        old, _, new = (part.strip() for part in "=".join(pair).rpartition("="))  # a label may be >=85
        column, _, label = old.partition(":")
        arguments["recode"].setdefault(column, {})[label] = new
    reports = cohortdb.open(db).load(**arguments)
    for report in reports:
        typer.echo(str(dataclasses.replace(report, warnings=[])))  # those are on standard error already


@commands.command()
def template(
    table: Annotated[str, typer.Argument(help="An input table, such as population.")],
    out: Annotated[Path | None, Option(help="The file to write; by default TABLE.csv.")] = None,
) -> None:
    """Write an example file for an input table, and describe its columns."""
    from cohortdb.loaders.template import declaration

    declared = declaration(table)
    typer.echo(f"Wrote {cohortdb.Database.template(table, out)}. {declared.comment}")
    for column in declared.columns:
        typer.echo(f"  {column.name}{'' if column.name in declared.required else ' (optional)'}: {column.comment}")


@commands.command()
def export(
    db: DatabasePath,
    what: Annotated[str, typer.Argument(metavar="TABLE|QUERY", help="A table such as output.population, or a query.")],
    path: Annotated[Path, typer.Argument(metavar="FILE", help="Ends in .csv, .csv.gz, .parquet or .xlsx.")],
) -> None:
    """Write a table or a query's result to a file."""
    typer.echo(f"Wrote {cohortdb.open(db).export(what, path):,} rows to {path}.")


def _pairs(usage: str, given: Several) -> list[tuple[str, str]]:
    for text in given or []:
        if "=" not in text:
            raise InputError(f"{text!r} has no '='. Write {usage}.")
    return [(name.strip(), rest.strip()) for name, _, rest in (text.partition("=") for text in given or [])]


def _grouped(pairs: list[tuple[str, str]]) -> dict[str, list[str]]:
    return {name: [value for other, value in pairs if other == name] for name, _ in pairs}
