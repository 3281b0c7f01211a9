"""Migration flow matrices."""

from typing import Annotated

import typer

import cohortdb
from cohortdb.cli.terminal import DatabasePath, KeepWork, Strict, passed_on, print_frame

commands = typer.Typer()

_SUMMARIES = {
    "harmonise": {
        "Adjustment factors": (
            "select geo, round(max(factor) filter (direction = 'immigration'), 3) as immigration, "
            "round(max(factor) filter (direction = 'emigration'), 3) as emigration, "
            "min(flows) as fewest_flows, round(min(persons)) as fewest_persons "
            "from output.flow_factor group by geo order by geo"
        ),
        "The widest gaps, as candidates for input.flow_special_case": (
            "select origin, destination, round(columns('receiving|sending|gap')) from output.flow_suggestion "
            "where rank <= 5 and gap >= 0.5 order by rank"
        ),
    },
    "complete": {
        "Regressions": (
            "select model, observations, round(r_squared, 3) as r_squared from output.flow_regression order by model"
        ),
        "Flows": "select status, basis, count(*) as cells from output.flow group by all order by status desc, basis",
    },
}


@commands.command()
def flows(
    db: DatabasePath,
    step: Annotated[str, typer.Argument(metavar="STEP", help="harmonise, complete, disaggregate, rates or decompose.")],
    reference: Annotated[
        str | None,
        typer.Option(metavar="GEO", help="The area whose immigration factor is 1; by default the last one used."),
    ] = None,
    average: Annotated[
        list[str] | None,
        typer.Option(metavar="GEO", help="Use this area's average distribution of partners in every year. Repeatable."),
    ] = None,
    year: Annotated[int | None, typer.Option(help="For rates: use this year of the matrix alone.")] = None,
    table: Annotated[
        str | None, typer.Option(help="For decompose: the table of flows; by default output.flow.")
    ] = None,
    into: Annotated[str | None, typer.Option(help="For decompose: the table to make.")] = None,
    dimension: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="For decompose: a column to keep. Repeatable.")
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="For rates and decompose: overwrite your own rows.")
    ] = False,
    keep_work: KeepWork = None,
    strict: Strict = False,
    method: Annotated[
        str | None, typer.Option(help="How to complete the matrix: mimosa (the default), or poisson, with intervals.")
    ] = None,
    nationals: Annotated[
        str | None,
        typer.Option(metavar="GROUP", help="For rates: the citizenship whose arrivals count as born in the area."),
    ] = None,
) -> None:
    """Estimate migration flow matrices by the MIMOSA method.

    harmonise reconciles the sending and receiving areas' reports, complete estimates the missing flows, disaggregate
    splits them by age, sex and citizenship, and rates turns them into the projections' inputs. Each first runs any
    earlier step that is missing or out of date. decompose gives the multiplicative components of any flow table.
    """
    arguments = passed_on(locals(), dimension=None, dimensions=dimension)
    database = cohortdb.open(db)
    result = database.flows(**arguments)
    for done in result.steps:
        for title, query in _SUMMARIES.get(done, {}).items():
            found = database.sql(query)
            if len(found):
                typer.echo(title)
                print_frame(found)
                typer.echo()
    if "harmonise" in result.steps:
        typer.echo(f"RMSE between the two adjusted matrices: {result.rmse:,.1f}")
    for name, rows in result.rows.items():
        typer.echo(f"{name}: {rows:,} rows")
    for note in result.notes:
        typer.echo(f"Note: {note}")
    if result.checks:
        typer.echo(f"Checks passed: {len(result.checks)}.")
