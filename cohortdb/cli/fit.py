"""Fitting tables to margins, reweighting, imputation and the base population."""

import re
from collections.abc import Iterable
from typing import Annotated, Any

import typer

import cohortdb
from cohortdb.cli.terminal import DatabasePath, KeepWork, Strict, passed_on, print_table, split
from cohortdb.errors import InputError
from cohortdb.results import FitResult

commands = typer.Typer()


def _option(name: str, metavar: str, words: str) -> Any:
    return typer.Option(name, metavar=metavar, help=words)


Into = Annotated[str, _option("--into", "TABLE", "The table to make. A new name without a schema goes to main.")]
By = Annotated[list[str] | None, _option("--by", "COLUMN", "A column that tells independent fits apart. Repeatable.")]
Governing = Annotated[
    list[str] | None,
    _option("--governing", "TABLE", "The margin to whose totals the others are scaled. Repeat in order of precedence."),
]
Tolerance = Annotated[float, typer.Option(help="How far a sum may be from its target, as a fraction of it.")]
MaxSweeps = Annotated[int, typer.Option(help="Give up after this many sweeps through the margins.")]
Replace = Annotated[bool, typer.Option("--replace", help="Replace the rows of a table that no fit has made.")]
SkipFailed = Annotated[bool, typer.Option("--skip-failed", help="Leave out the fits of --by that fail.")]
Minimum = Annotated[int, typer.Option(help="The fewest donors from whom a distribution is taken.")]


@commands.command()
def fit(
    db: DatabasePath,
    seed: Annotated[str, _option("--seed", "TABLE", "The table whose n is scaled. A zero stays zero.")],
    margins: Annotated[list[str], _option("--margin", "TABLE", "Totals in n, by columns of the seed. Repeatable.")],
    into: Into,
    by: By = None,
    governing: Governing = None,
    integer: Annotated[bool, typer.Option("--integer", help="Round to whole persons, keeping the margins.")] = False,
    tolerance: Tolerance = 1e-10,
    max_sweeps: MaxSweeps = 2000,
    replace: Replace = False,
    keep_work: KeepWork = None,
    strict: Strict = False,
    skip_failed: SkipFailed = False,
) -> None:
    """Fit a table to margins by iterative proportional fitting."""
    _show(cohortdb.open(db).fit(**passed_on(locals(), by=split(by))))


@commands.command()
def reweight(
    db: DatabasePath,
    records: Annotated[str, _option("--records", "TABLE", "The survey, a row for each respondent.")],
    steps: Annotated[
        list[str], _option("--step", "TABLE[,TABLE...]", "Margins to meet together. Repeat for each step.")
    ],
    into: Into,
    weight: Annotated[str | None, _option("--weight", "COLUMN", "The weights. By default n, or 1 without it.")] = None,
    lower: Annotated[float | None, typer.Option(help="No weight falls below this multiple of what it was.")] = None,
    upper: Annotated[float | None, typer.Option(help="No weight rises above this multiple of what it was.")] = None,
    by: By = None,
    governing: Governing = None,
    tolerance: Tolerance = 1e-10,
    max_sweeps: MaxSweeps = 2000,
    replace: Replace = False,
    strict: Strict = False,
    household: Annotated[
        str | None, _option("--household", "COLUMN", "Who lives together, and gets one weight.")
    ] = None,
    household_margins: Annotated[
        list[str] | None, _option("--household-margin", "TABLE", "A step's margin that counts households. Repeatable.")
    ] = None,
    totals: Annotated[
        list[str] | None, _option("--total", "TABLE=COLUMN", "A step's margin that adds up a column. Repeatable.")
    ] = None,
    integer: Annotated[bool, typer.Option("--integer", help="Round to whole weights, keeping the margins.")] = False,
    skip_failed: SkipFailed = False,
) -> None:
    """Reweight survey records to successive sets of margins."""
    arguments = passed_on(locals(), steps=list(map(split, steps)), by=split(by), totals=dict(map(_total, totals or ())))
    arguments["household_margins"] = split(household_margins)
    _show(cohortdb.open(db).reweight(**arguments))


@commands.command()
def impute(
    db: DatabasePath,
    table: Annotated[str, _option("--table", "TABLE", "The counts or records that lack the variable.")],
    donors: Annotated[str, _option("--donors", "TABLE", "Survey records that have it.")],
    variable: Annotated[str, _option("--variable", "COLUMN", "The column to impute.")],
    order: Annotated[list[str], _option("--order", "COLUMN[,COLUMN...]", "The columns by which groups get finer.")],
    into: Into,
    minimum: Minimum = 10,
    weight: Annotated[str | None, _option("--weight", "COLUMN", "The donors' weights. By default n, or 1.")] = None,
    sample: Annotated[str | None, _option("--sample", "COLUMN", "The respondents in each row of donors.")] = None,
    replace: Replace = False,
    strict: Strict = False,
    all_ages: Annotated[bool, typer.Option("--all-ages", help="Impute at ages that no donor has, too.")] = False,
) -> None:
    """Impute a variable from successively finer groups of donors."""
    _show(cohortdb.open(db).impute(**passed_on(locals(), order=split(order))))


@commands.command()
def base(
    db: DatabasePath,
    year: Annotated[int | None, typer.Option(help="By default the tables' year, or the population's last.")] = None,
    areas: Annotated[
        list[str] | None, _option("--areas", "GEO[,GEO...]", "Only these areas of the population.")
    ] = None,
    margins: Annotated[list[str] | None, _option("--margin", "TABLE", "Counts to meet, in n. Repeatable.")] = None,
    records: Annotated[str | None, _option("--records", "TABLE", "Start from a survey, not the population.")] = None,
    weight: Annotated[str | None, _option("--weight", "COLUMN", "The records' weights. By default n, or 1.")] = None,
    governing: Governing = None,
    anew: Annotated[list[str] | None, _option("--anew", "COLUMN", "A characteristic to forget first.")] = None,
    imputations: Annotated[
        list[str] | None,
        _option("--impute", "COLUMN=DONORS:ORDER", "As in religion=survey:geo,birthplace,age. Repeatable."),
    ] = None,
    minimum: Minimum = 10,
    actors: Annotated[int | None, typer.Option(help="Scale the case-generation rules to this many actors.")] = None,
    strict: Strict = False,
    all_ages: Annotated[
        list[str] | None, _option("--all-ages", "COLUMN", "Impute this at ages that no donor has, too. Repeatable.")
    ] = None,
) -> None:
    """Build the joint base population, and its actors."""
    impute = dict(map(_imputation, imputations or ()))
    arguments = passed_on(locals(), areas=split(areas), anew=split(anew), all_ages=split(all_ages), imputations=None)
    result = cohortdb.open(db).base(**arguments)
    typer.echo(f"The base of {result.year} has {result.persons:,.0f} persons by {', '.join(result.characteristics)}.")
    typer.echo(f"Wrote {result.actors:,} actors to output.base_actor.")
    _show(result)


def _total(text: str) -> tuple[str, str]:
    table, _, column = text.rpartition("=")
    if not table or not column:
        raise InputError(f"--total {text}: write TABLE=COLUMN, as in income_by_region=income.")
    return table, column


def _imputation(text: str) -> tuple[str, tuple[str, list[str]]]:
    found = re.fullmatch(r"([^=]+)=(.+):([^:]+)", text)
    if not found:
        raise InputError(f"--impute {text}: write COLUMN=DONORS:ORDER, as in religion=survey:geo,birthplace,age.")
    return found[1], (found[2], split(found[3]))


def _show(result: FitResult) -> None:
    sweeps = f" after {result.sweeps} sweep{'s' * (result.sweeps > 1)}" if result.sweeps else ""
    typer.echo(
        f"Wrote {result.rows:,} rows to {result.table}{sweeps}." if result.rows else f"{result.table} is unchanged."
    )
    if result.margins:
        rows = [(*margin[:3], float(f"{margin.largest_residual:.2g}")) for margin in result.margins]
        _table(("step", "margin", "rows", "largest residual"), rows)
    if result.weights:
        header = ("step", "records", "total", "lowest", "median", "highest", "variation", "effective sample")
        _table(
            header,
            [[cell and float(f"{cell:.6g}") if n > 2 else cell for n, cell in enumerate(w)] for w in result.weights],
        )
    if result.levels:
        levels = [(v, ", ".join(by) or "all donors", rows, round(n, 2)) for v, by, rows, n in result.levels]
        _table(("variable", "imputed by", "rows", "persons"), levels)
    for note in result.notes:
        typer.echo(f"Note: {note}")


def _table(header: tuple[str, ...], rows: Iterable[Any]) -> None:
    typer.echo()
    print_table(header, rows)
