"""The figures of docs/validation/fit.md, from the publishers' files in the folder that COHORTDB_DATA names."""

import json
import os
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

import cohortdb
from cohortdb import sql
from cohortdb.methods.fit.ipf import ipf
from cohortdb.sql import connections
from cohortdb.udf.schedules import life_tables, quadratic_spline

CASES = Path("regional/reference_cases")
RADIX = 100_000


def ipf_cases(data: Path) -> dict[str, float]:
    """For each case, the largest difference from the printed table, in units of its last digit."""
    errors = {}
    with connections.workspace() as con:
        for case in json.loads((data / CASES / "ipf_migest.json").read_text()):
            seed = [(i, j, n) for (i, j), n in np.ndenumerate(case["seed"])]
            con.register("seed", pd.DataFrame(seed, columns=["i", "j", "n"]))
            con.register("by_i", pd.DataFrame({"n": case["row_totals"]}).reset_index(names="i"))
            con.register("by_j", pd.DataFrame({"n": case["col_totals"]}).reset_index(names="j"))
            ipf(con, "seed", ["by_i", "by_j"], into="fitted")
            fitted = con.sql("select n from fitted order by i, j").df().n
            errors[case["name"]] = abs(fitted - np.ravel(case["expected"])).max() * 10 ** case["decimals"]
    return errors


def un_life_tables(data: Path) -> dict[str, float]:
    """For each table, the largest error of the expectancy at any age."""
    errors = {}
    for name, rows in pd.read_csv(data / CASES / "life_tables_un.csv").groupby("case"):
        table = life_tables.period(rows.age, rows.nMx, rows.sex.iloc[0].upper())
        errors[str(name)] = abs(table.expectancy - rows.published_ex).max()
    return errors


def schmertmann(data: Path) -> dict[str, float]:
    """For each schedule, our sum of squared errors over that of the author's parameters."""
    rates, ratios = pd.read_csv(data / CASES / "schmertmann_qs_hfd_asfr.csv"), {}
    for name, row in pd.read_csv(data / CASES / "schmertmann_qs_fitted_parameters.csv", index_col="sched").iterrows():
        observed = rates[rates.sched == name]
        ages, y = observed.Age.str.strip("+-").astype(int), observed.ASFR.to_numpy()
        his = quadratic_spline.evaluate(ages, {key: row[key] for key in quadratic_spline.NAMES})
        ratios[str(name)] = float(np.sum((quadratic_spline.fit(ages, y).fitted - y) ** 2) / np.sum((his - y) ** 2))
    return ratios


def swedish_counties(data: Path) -> pd.DataFrame:
    """The errors of single ages made from five-year groups, in the file's last year, at ages under 100."""
    with connections.workspace() as con:
        con.execute(
            "create table truth as select region as geo, sex, age, value as n from read_csv(?, types = {age: varchar}) "
            "qualify year = max(year) over ()",
            [str(data / "regional/sweden_scb/popn.csv.gz")],
        )
        con.execute("""
            delete from truth where first_age(age) >= 100;
            create view banded as select *, divide(first_age(age), 5) * 5 as start from truth;
            create table county as
                select geo, sex, start || '-' || (start + 4) as age, sum(n) as n from banded group by 1, 2, 3;
            create table nation as select sex, age, sum(n) as n from truth group by all;
        """)
        ipf(con, "(select geo, sex, age, 1 as n from truth)", ["county", "nation"], by=["sex"], into="fitted")
        errors: pd.DataFrame = con.sql("""
            with estimate as (
                select 'even split' as method, n, avg(n) over (partition by geo, sex, start) as estimate from banded
                union all select 'fit', truth.n, fitted.n from truth inner join fitted using (geo, sex, age)
            )
            select method, count(*) as cells, avg(abs(estimate - n)) as mean_absolute_error,
                100 * sum(abs(estimate - n)) / sum(n) as percent_of_population, max(abs(estimate - n)) as largest_error
            from estimate group by method order by method
        """).df()
        return errors


def preston(data: Path, folder: Path) -> pd.DataFrame:
    """Our Swedish women of 1998 over those of Boxes 6.1 (closed) and 6.2 (open), less 1, by age group."""
    closed = pd.read_csv(data / CASES / "preston_box6_1_sweden_closed.csv")
    box = pd.read_csv(data / CASES / "preston_box6_2_sweden_females_open.csv")
    bands = pd.DataFrame({"age": [f"{age}-{age + 4}" for age in box.age[:-1]] + ["85+"]})
    women = bands.assign(sex="F")
    given = {
        "population": pd.concat([women.assign(n=box.pop_1993), bands.assign(sex="M", n=closed.NMx)]).assign(year=1993),
        "mortality": pd.concat([_death_rates(box.nLx).assign(sex="F"), _death_rates(closed.LMx).assign(sex="M")]),
        "fertility": bands.assign(rate=box.asfr)[box.asfr > 0],
    }
    migrants = {"net_migration": women.assign(n=box.net_migrants / 5)}
    differences = {}
    for name, tables, published in [("closed", given, closed.NFx5), ("open", given | migrants, box.expected_pop_1998)]:
        db = cohortdb.open(folder / f"{name}.duckdb")
        with connections.writing(db.path, create=True) as con:
            for table, rows in tables.items():
                sql.insert(con, f"input.{table}", rows, geo="SE")
        db.run(model="cohort", start=1993, end=1998)
        query = "select sum(n) as n from output.population where year = 1998 and sex = 'F' group by {0} order by {0}"
        differences[name] = db.sql(query.format("least(divide(age, 5), 17)")).n / published - 1
    return pd.DataFrame(differences).set_axis(bands.age)


def _death_rates(person_years: "pd.Series[float]") -> pd.DataFrame:
    """Single-year rates that reproduce an abridged table's person-years: survivors are the slope of their sum."""
    above = np.cumsum(person_years.to_numpy()[::-1])[::-1]
    survivors = -CubicSpline(np.arange(0, 86, 5), above)(np.arange(86), 1)
    survivors[0] = RADIX
    rates = np.r_[np.maximum(-np.diff(np.log(survivors)), 0), survivors[-1] / above[-1]]
    return pd.DataFrame({"age": [*map(str, range(85)), "85+"], "rate": rates})


def main() -> None:
    data = Path(os.environ["COHORTDB_DATA"])
    for measure in (ipf_cases, un_life_tables, schmertmann):
        print(measure.__doc__, pd.Series(measure(data)).round(4).to_string(), "", sep="\n")
    print(swedish_counties.__doc__, swedish_counties(data).round(2).to_string(index=False), "", sep="\n")
    with tempfile.TemporaryDirectory() as folder:
        print(preston.__doc__, "In per cent:", (100 * preston(data, Path(folder))).round(3).to_string(), sep="\n")


if __name__ == "__main__":
    main()
