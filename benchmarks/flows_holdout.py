"""How well `cohortdb flows complete` recovers the flows of countries whose reports are hidden.

Five of the 19 reporting countries in the MIMOSA Annex are hidden, in each of many seeded draws. The covariates come
from UN files under COHORTDB_DATA. The step runs in one working database, without its checks, which would take most of
the time. See docs/validation/flows.md.
"""

import os
import random
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

from cohortdb import sql
from cohortdb.methods.flows import complete, loglinear
from cohortdb.sql import Connection, connections

ROOT = Path(__file__).parents[1]
DRAWS = 150

_SOURCES = """
create table reporter as select distinct origin as geo from read_csv($reports);
create table country as from read_csv($countries) semi join reporter using (geo);
create table annex as
select
    if(origin in (from reporter), origin, 'world') as origin,
    if(destination in (from reporter), destination, 'world') as destination,
    year,
    sum(n)::double as n
from read_csv($annex) group by all having not (origin = 'world' and destination = 'world');
create table population as
select country.geo, un.year, sum(un.population) as n
from read_csv($population) as un inner join country on lower(iso3) = un.country
where un.year between 2002 and 2007 group by all;
create table wide_stock as from read_csv($stock, nullstr = ['', '-', '..']) where year in (2000, 2005, 2010);
create table stock as
select born.geo as origin, lives.geo as destination, year, sum(n) + 1 as n
from (unpivot wide_stock on columns(* exclude (year, dest)) into name birthplace value n)
left join country as born on born.name = birthplace
left join country as lives on lives.name = dest
group by all
"""
_COVARIATES = {
    "flow_covariate": """
        select geo, year, 'ln_population' as covariate, ln(n) as value from population
        union all
        select destination, year, 'ln_foreign_born', ln(sum(n)) from stock where destination is not null group by all
        union all
        select origin, year, 'ln_living_abroad', ln(sum(n)) from stock where origin is not null group by all
    """,
    "flow_pair_covariate": """
        with association as (
            select origin, destination, year, ln(
                n * sum(n) over (partition by year)
                / sum(n) over (partition by year, origin) / sum(n) over (partition by year, destination)
            ) as value
            from stock where origin <> destination
        )
        select *, 'ln_stock_association' as covariate from association
        union all
        select destination, origin, year, value, 'ln_return_association' from association
    """,
}
_ESTIMATES = """
with margin as (select geo, year, direction, balanced from output.flow_total where partner = 'system')
select origin, destination, flow.year, n, lower, upper, expected,
    leaving.balanced * entering.balanced / total as independence
from output.flow as flow
inner join (select year, sum(balanced) / 2 as total from margin group by year) using (year)
left join margin as leaving on (leaving.geo, leaving.year, leaving.direction) = (origin, flow.year, 'emigration')
left join margin as entering
    on (entering.geo, entering.year, entering.direction) = (destination, flow.year, 'immigration')
where status = 'estimated'
"""


def read_sources(data: Path) -> dict[str, pd.DataFrame]:
    """The Annex among the 19 countries, with all others as `world`, and the covariates."""
    national = data / "national"
    files = {
        "reports": ROOT / "examples/mimosa/reported_flow.csv",
        "annex": ROOT / "tests/flows/published/annex.csv",
        "countries": national / "countries.csv",
        "population": national / "un_wpp2024/europe/pop_midyear_age1_sex_gapminder.csv.gz",
        "stock": national / "un_migrant_stock/UN_MigrantStockByOriginAndDestination_2019_clean.csv.gz",
    }
    with duckdb.connect() as con:
        for statement in _SOURCES.split(";"):
            con.execute(statement, {name: str(path) for name, path in files.items() if f"${name}" in statement})
        return {name: con.sql(query).df() for name, query in (_COVARIATES | {"known_flow": "from annex"}).items()}


@contextmanager
def workspace(sources: dict[str, pd.DataFrame]) -> Iterator[Connection]:
    with connections.workspace(threads=1) as con:
        sql.run(con, "flows/macros")
        for name in _COVARIATES:
            sql.insert(con, f"input.{name}", sources[name])
        yield con


def estimate(
    con: Connection, annex: pd.DataFrame, hidden: Sequence[str], method: str, *, with_totals: bool = False
) -> pd.DataFrame:
    """The flows that only the hidden countries could report, as published (`true`) and as estimated."""
    unseen = annex.origin.isin([*hidden, "world"]) & annex.destination.isin([*hidden, "world"])
    for table in ("input.known_flow", "input.flow_total"):
        sql.delete(con, table)
    sql.insert(con, "input.known_flow", annex[~unseen])
    if with_totals:
        sql.insert(con, "input.flow_total", true_totals(annex, hidden))
    complete.fill_matrix(con, method)
    found: pd.DataFrame = sql.arrow(con, _ESTIMATES).to_pandas().merge(annex.rename(columns={"n": "true"}))
    if method == "poisson":
        warned = {(geo, way) for _, geo, way in sql.rows(con, "flows/complete/poisson:corridors")}
        ends = zip(found.origin, found.destination, strict=True)
        found["is_warned"] = [(a, "emigration") in warned or (b, "immigration") in warned for a, b in ends]
    return found.assign(inside=(found.origin != "world") & (found.destination != "world"), hidden=" ".join(hidden))


def without_covariates(annex: pd.DataFrame, hidden: Sequence[str]) -> pd.DataFrame:
    """Flows among hidden countries from the Poisson model's effects alone."""
    flows = annex[(annex.origin != "world") & (annex.destination != "world")]
    unseen = (flows.origin.isin(hidden) & flows.destination.isin(hidden)).to_numpy()
    origin, destination = (
        np.asarray(flows.groupby(["year", side]).ngroup(), np.int64) for side in ("origin", "destination")
    )
    cells = loglinear.Cells(origin, destination, np.empty((len(flows), 0)), np.ones(len(flows)), flows.n.to_numpy())
    return flows.assign(true=flows.n, n=loglinear.fit(cells, ~unseen).flows)[unseen]


def table_of_ones(flows: pd.DataFrame) -> pd.DataFrame:
    """Flows among hidden countries from no model at all: ones, scaled to what the true totals leave for them."""
    sides = [flows.groupby(["hidden", "year", side]).ngroup().to_numpy() for side in ("origin", "destination")]
    fitted = np.ones(len(flows))
    for side in sides * 2000:
        sums = np.bincount(side, fitted)
        fitted *= (np.bincount(side, flows.true) / np.where(sums > 0, sums, 1))[side]
    return flows.assign(n=fitted)


def true_totals(annex: pd.DataFrame, hidden: Sequence[str]) -> pd.DataFrame:
    inside = annex[(annex.origin != "world") & (annex.destination != "world")]
    totals = pd.concat(
        inside.rename(columns={side: "geo"}).groupby(["geo", "year"], as_index=False)[["n"]].sum().assign(direction=way)
        for way, side in (("emigration", "origin"), ("immigration", "destination"))
    )
    return totals[totals.geo.isin(hidden)].assign(partner="system")


def relative_error(flows: pd.DataFrame, method: str = "n") -> float:
    return float((flows[method] - flows.true).abs().sum() / flows.true.sum())


def errors(flows: pd.DataFrame, method: str = "n") -> str:
    positive = flows[flows.true > 0]
    factor = np.exp(np.median(np.abs(np.log(positive[method] / positive.true))))
    rmse = np.sqrt(np.mean((flows[method] - flows.true) ** 2))
    bias = flows[method].sum() / flows.true.sum() - 1
    return f"{relative_error(flows, method):.1%} | {rmse:,.0f} | {factor:.2f} | {bias:+.0%}"


def coverage(flows: pd.DataFrame) -> str:
    covered = flows.true.between(flows.lower, flows.upper)
    width = ((flows.upper + 1) / (flows.lower + 1)).median()
    return (
        f"{len(flows):,} | {covered.mean():.1%} | {(flows.true < flows.lower).mean():.1%} | "
        f"{(flows.true > flows.upper).mean():.1%} | {width:.1f}"
    )


def main() -> None:
    sources = read_sources(Path(os.environ["COHORTDB_DATA"]))
    annex = sources["known_flow"]
    countries = sorted(set(annex.origin) - {"world"})
    draws = [sorted(random.Random(seed).sample(countries, 5)) for seed in range(DRAWS)]
    started = time.process_time()
    print("| Flows | Absolute error | RMSE | Median factor | Bias |")
    print("| Intervals | Flows | Covered | Below | Above | Median of upper over lower |")
    with workspace(sources) as con:
        for method in ("poisson", "mimosa"):
            flows = pd.concat(estimate(con, annex, hidden, method) for hidden in draws)
            inside, outside = flows[flows.inside], flows[~flows.inside]
            by_draw = [relative_error(each) for _, each in inside.groupby("hidden")]
            print(f"| {method} | {errors(inside)} |\n| {method}, with the world | {errors(outside)} |")
            print(f"Single draws: {min(by_draw):.0%} to {max(by_draw):.0%}")
            if method == "poisson":
                large = inside[inside.n >= 1000]
                for label, part in (("among hidden", inside), ("1,000 or more", large), ("with the world", outside)):
                    print(f"| Intervals, {label} | {coverage(part)} |")
                for is_warned, part in inside.groupby("is_warned"):
                    print(f"| {len(part):,} flows with{'' if is_warned else 'out'} a warning | {errors(part)} |")
                plain = pd.concat(without_covariates(annex, hidden) for hidden in draws)
                print(f"| poisson, no pair covariates | {errors(plain)} |", flush=True)
            else:
                print(f"| Plain independence | {errors(inside, 'independence')} |", flush=True)
        flows = pd.concat(estimate(con, annex, each, "mimosa", with_totals=True) for each in draws)
        print(f"| mimosa, true totals | {errors(flows[flows.inside])} |")
        print(f"| Ones, true totals | {errors(table_of_ones(flows[flows.inside]))} |")
    print(f"{DRAWS} draws in {time.process_time() - started:.0f} CPU seconds")


if __name__ == "__main__":
    main()
