"""CEPAM's Appendix 2 beside the runs of examples/europe. See docs/validation/cepam.md.

Usage: python benchmarks/cepam_validation.py [DATABASE], by default the one that the example's job makes.
"""

import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

import duckdb

from cohortdb.sql import Connection

EXAMPLE = Path(__file__).parents[1] / "examples" / "europe"
SCENARIOS = {
    "baseline": "Baseline",
    "baseline_swedish_lf": "Baseline, Swedish",
    "canadian": "Canadian",
    "canadian_swedish_lf": "Canadian, Swedish",
    "canadian_hi_int": "Canadian, high integration",
    "canadian_lo_ed_lo_int": "Canadian, low education and integration",
    "japanese": "Japanese",
}
MEASURES, YEARS = ("adr", "lfdr", "pwlfdr"), (2030, 2060)

# The ratios of the EU28 are those of its sums, so every area's are worked out here, from the same counts.
COMPARED = """
create temp table person as
select replace(run, 'micro_cepam_', '') as scenario, geo, year, sex, age, education,
    labour_status != 'inactive' as is_active, sum(n) as n
from output.detail
where starts_with(run, 'micro_cepam_') and year in (2015, 2030, 2060)
group by all;

create temp table compared as
with
    ratio as (
        select scenario, coalesce(geo, 'EU28') as geo, year,
            sum(n) / sum(n) filter (age between 15 and 64) - 1 as adr,
            sum(n) filter (not is_active) / sum(n) filter (is_active) as lfdr,
            sum(n) filter (not is_active) / sum(n * weight) filter (is_active) as pwlfdr
        from person left join (select education, weight from input.productivity) using (education)
        group by scenario, year, rollup (geo)
    ),
    scaled as (
        select * replace (pwlfdr / (select any_value(pwlfdr) from ratio where geo = 'EU28' and year = 2015) as pwlfdr)
        from ratio
    )
select *
from (unpivot scaled on adr, lfdr, pwlfdr into name measure value ours)
inner join (
    unpivot (select * replace (replace(scenario, 'base_year', 'baseline') as scenario) from appendix)
    on adr, lfdr, pwlfdr into name measure value published
) using (scenario, geo, year, measure);
"""

ORDER = """
select upper(measure), year,
    count(*) filter (is_union and agrees) || ' of ' || count(*) filter (is_union),
    count(*) filter (not is_union and agrees) || ' of ' || count(*) filter (not is_union)
from (
    select measure, year, geo = 'EU28' as is_union, a.ours > b.ours as agrees
    from compared as a inner join compared as b using (geo, year, measure)
    where round(a.published - b.published, 2) > 0.05
)
group by all order by all
"""

ERRORS = """
select upper(measure), year, format('{:+.3f}', avg(ours - published)), format('{:.3f}', median(abs(ours - published))),
    arg_max(format('{} {:+.2f}', geo, ours - published), abs(ours - published)),
    format('{:.2f}', corr(ours, published))
from compared
where geo != 'EU28' and scenario = 'baseline'
group by all order by all
"""

# 1 + LFDR = (1 + ADR) / activity, where activity is the labour force over the population aged 15-64.
GAP = """
select scenario, year, format('{:+.3f}', lfdr.ours - lfdr.published),
    format('{:+.3f}', (adr.ours - adr.published) * (1 + lfdr.published) / (1 + adr.published)),
    format('{:+.3f}', 1 + lfdr.ours - (1 + adr.ours) * (1 + lfdr.published) / (1 + adr.published)),
    format('{:.3f} ({:.3f})', (1 + adr.ours) / (1 + lfdr.ours), (1 + adr.published) / (1 + lfdr.published))
from compared as lfdr inner join compared as adr using (scenario, geo, year)
where geo = 'EU28' and lfdr.measure = 'lfdr' and adr.measure = 'adr' and starts_with(scenario, 'baseline')
order by all
"""

HELD = """
with cell as (
    select geo, year, sex, age, sum(n) as people, coalesce(sum(n) filter (is_active), 0) as active
    from person where scenario = 'baseline' group by all
)
select year, format('{:.1f}', sum(people) / 1e6), format('{:.2f}', sum(people) / sum(people * coalesce(rate, 0)) - 1),
    format('{:.2f}', sum(people) / sum(active) - 1)
from cell left join (select geo, sex, age, active / people as rate from cell where year = 2015) using (geo, sex, age)
group by all order by all
"""


def show(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n")
    for row in (headings, ["---"] * len(headings), *rows):
        print("|", " | ".join(map(str, row)), "|")


def show_comparison(con: Connection) -> None:
    query = "select geo, measure, year, scenario, format('{:.2f} ({:.2f})', ours, published) from compared"
    cell = {row[:4]: row[4] for row in con.execute(query).fetchall()}
    countries = sorted({key[0] for key in cell} - {"EU28"})
    if len(cell) != 29 * len(MEASURES) * (1 + len(YEARS) * len(SCENARIOS)):
        sys.exit("The database must hold all seven scenarios, for all 28 countries, to 2060.")
    columns = [(measure, year) for measure in MEASURES for year in YEARS]
    show(
        "The EU28",
        ["Scenario", *(f"{measure.upper()} {year}" for measure, year in columns)],
        ([label, *(cell["EU28", *column, name] for column in columns)] for name, label in SCENARIOS.items()),
    )
    for title, headings, query in (
        ("Pairs of scenarios in the published order", "Ratio|Year|EU28|Countries", ORDER),
        ("The gap in the LFDR", "Scenario|Year|Gap|From ages|From activity|Activity", GAP),
        ("What is held", "Year|Population, millions|LFDR, rates held by sex and age|LFDR, ours", HELD),
        ("The countries' baselines", "Ratio|Year|Mean error|Median absolute error|Largest|Correlation", ERRORS),
    ):
        show(title, headings.split("|"), con.execute(query).fetchall())
    show(
        "2015",
        ["Area", *(measure.upper() for measure in MEASURES)],
        ([geo, *(cell[geo, measure, 2015, "baseline"] for measure in MEASURES)] for geo in ("EU28", *countries)),
    )
    for measure, year in columns:
        rows = ([geo, *(cell[geo, measure, year, name] for name in SCENARIOS)] for geo in countries)
        show(f"{measure.upper()} in {year}", ["Country", *SCENARIOS.values()], rows)


def main() -> None:
    database = sys.argv[1] if len(sys.argv) > 1 else EXAMPLE / "europe.duckdb"
    with duckdb.connect(database, read_only=True) as con:
        con.execute("create temp table appendix as from read_csv(?)", [str(EXAMPLE / "cepam_appendix2.csv")])
        con.execute(COMPARED)
        show_comparison(con)


if __name__ == "__main__":
    main()
