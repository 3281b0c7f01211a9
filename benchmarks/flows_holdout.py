"""How well `cohortdb flows complete` recovers the flows of countries whose reports are hidden.

Five of the 19 reporting countries in the MIMOSA Annex are hidden, in each of several seeded draws. The covariates come
from UN files under COHORTDB_DATA. See docs/validation/flows.md.
"""

import os
import random
import tempfile
from collections.abc import Sequence
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

import cohortdb

ROOT = Path(__file__).parents[1]
DRAWS = 20
METHODS = {"independence": "Plain independence", "expected": "Quasi-independence", "n": "With associations"}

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
select origin, destination, flow.year, n, expected, leaving.balanced * entering.balanced / total as independence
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


def estimate(sources: dict[str, pd.DataFrame], hidden: Sequence[str]) -> pd.DataFrame:
    """The flows that only the hidden countries could report, as published (`true`) and as estimated."""
    annex = sources["known_flow"]
    unseen = annex.origin.isin([*hidden, "world"]) & annex.destination.isin([*hidden, "world"])
    with tempfile.TemporaryDirectory() as folder:
        db = cohortdb.open(Path(folder) / "holdout.duckdb")
        for name, rows in (sources | {"known_flow": annex[~unseen]}).items():
            rows.to_csv(Path(folder) / f"{name}.csv", index=False)
            db.load(Path(folder) / f"{name}.csv")
        db.flows("complete")
        found = db.sql(_ESTIMATES).merge(annex.rename(columns={"n": "true"}))
    return found.assign(inside=(found.origin != "world") & (found.destination != "world"))


def true_totals(annex: pd.DataFrame, hidden: Sequence[str]) -> pd.DataFrame:
    inside = annex[(annex.origin != "world") & (annex.destination != "world")]
    totals = pd.concat(
        inside.rename(columns={side: "geo"}).groupby(["geo", "year"], as_index=False)[["n"]].sum().assign(direction=way)
        for way, side in (("emigration", "origin"), ("immigration", "destination"))
    )
    return totals[totals.geo.isin(hidden)].assign(partner="system")


def relative_error(flows: pd.DataFrame, method: str) -> float:
    return float((flows[method] - flows.true).abs().sum() / flows.true.sum())


def errors(flows: pd.DataFrame, method: str) -> str:
    positive = flows[flows.true > 0]
    factor = np.exp(np.median(np.abs(np.log(positive[method] / positive.true))))
    rmse = np.sqrt(np.mean((flows[method] - flows.true) ** 2))
    bias = flows[method].sum() / flows.true.sum() - 1
    return f"{relative_error(flows, method):.0%} | {rmse:,.0f} | {factor:.2f} | {bias:+.0%}"


def main() -> None:
    sources = read_sources(Path(os.environ["COHORTDB_DATA"]))
    countries = sorted(set(sources["known_flow"].origin) - {"world"})
    draws = [sorted(random.Random(seed).sample(countries, 5)) for seed in range(DRAWS)]
    results = [estimate(sources, hidden) for hidden in draws]
    print("| Hidden | " + " | ".join(METHODS.values()) + " |")
    for hidden, flows in zip(draws, results, strict=True):
        shares = " | ".join(f"{relative_error(flows[flows.inside], method):.0%}" for method in METHODS)
        print(f"| {' '.join(hidden)} | {shares} |")
    pooled = pd.concat(results)
    print(f"\n| {pooled.inside.sum():,} flows | Absolute error | RMSE | Median factor | Bias |")
    for method, label in METHODS.items():
        print(f"| {label} | {errors(pooled[pooled.inside], method)} |")
    informed = pd.concat(
        estimate(sources | {"flow_total": true_totals(sources["known_flow"], hidden)}, hidden) for hidden in draws
    )
    for method, label in METHODS.items():
        print(f"| {label}, true totals | {errors(informed[informed.inside], method)} |")
    print(f"| {(~pooled.inside).sum():,} flows with the world | {errors(pooled[~pooled.inside], 'n')} |")


if __name__ == "__main__":
    main()
