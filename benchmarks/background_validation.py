"""Lanzieri's four models from 2008 to 2061, beside his Tables 5 and 5bis. See docs/validation/background.md.

COHORTDB_DATA must name the folder of publishers' files, which has the UN's population and rates.
"""

import os
import tempfile
import time
from pathlib import Path

import cohortdb
from cohortdb import sql
from cohortdb.loaders import example
from cohortdb.sql import Connection, connections

PUBLISHED = Path(__file__).parents[1] / "tests" / "background" / "published"
UN_FILES = ("pop_midyear_age1_sex_gapminder", "mx5dt", "percentASFR_age5_annual", "tfr1dt", "tfrproj1dt", "sexRatio1dt")
START, END = 2008, 2061

# The UN's population is that of 1 July, and its death rates are for periods from July to July.
UN_INPUTS = r"""
create table resident as
select geo, if(gender = 1, 'M', 'F') as sex, age, avg(population) as n
from pop_midyear_age1_sex_gapminder join countries on country = lower(iso3)
where year in (2007, 2008) group by all;

insert into input.mortality (geo, year, sex, age, rate)
select geo, year - 1, right(sex, 1),
    case first_age(age) when 0 then '0' when 1 then '1-4' when 100 then '100+'
    else first_age(age) || '-' || (first_age(age) + 4) end, rate
from (unpivot mx5dt on mxM, mxF into name sex value rate) join countries using (country_code)
where year between 2005 and 2065;

insert into input.fertility (geo, year, age, rate)
select geo, year, age, tfr * percent / 100 / 5
from (
    select * replace (year::integer as year)
    from (unpivot percentASFR_age5_annual on columns('^\d{4}$') into name year value percent)
)
join (from tfr1dt union all by name from tfrproj1dt) using (country_code, year) join countries using (country_code)
where year between 2008 and 2061;

insert into input.sex_ratio (geo, year, ratio)
select geo, year, srb from sexRatio1dt join countries using (country_code) where year between 2008 and 2061;
"""

# Each country's stock of Table 6 gets the EU's pattern by age and origin of Table 1. Emigrants are QuantMig's rates
# times the people aged 20-34 in 2008, and immigrants are what gives Table 6's net migration. Both stay constant.
STOCKS_AND_FLOWS = """
create table by_birth as
with patterned as (
    select resident.*, birth_group || '_plus' as birthplace, n * share as at_eu_shares
    from resident join example.lanzieri_table1_population_by_birth on age between age_min and coalesce(age_max, 100)
    where year = 2007 and age_group != 'total' and birth_group in ('other_eu', 'outside_eu')
), abroad as (
    select geo, sex, age, birthplace, n as everyone,
        1000 * population_start * at_eu_shares / sum(at_eu_shares) over (partition by geo) as n
    from patterned join balance on geo = country
)
select geo, sex, age, birthplace, n from abroad
union all
select geo, sex, age, 'native', everyone - sum(n) from abroad group by geo, sex, age, everyone;

insert into input.population (geo, year, sex, age, birthplace, n)
select geo, 2008, sex, if(age = 100, '100+', age::varchar), birthplace, n from by_birth;

create table flow as
select geo, sum(rate * n) as emigrants, (1000 * net_migration / 53 + 0.67 * emigrants) / 0.9 as immigrants
from by_birth
join example.quantmig_table05b_emigration_rates as rates on (geo, birthplace) = (rates.country, birth_group)
join balance on geo = balance.country
where age between 20 and 34 group by geo, net_migration;

insert into input.net_migration (geo, sex, age, n)
select geo, sex, age, (immigrants - emigrants) * share from flow, input.migration_schedule;

create table gross as
select geo, sex, age_reached::varchar as age, component, sum(n * share / 2) as n
from (unpivot flow on immigrants, emigrants into name component value n),
    (select sex, unnest([age::integer, age::integer + 1]) as age_reached, share from input.migration_schedule)
group by all;
"""

# The cohort run knows only the net flow. The parent is that run, with the gross flows in its place.
PARENT = """
insert into input.national_projection (geo, year, sex, age, component, n)
select geo, year, sex, age::varchar, 'population', n from output.population
union all
select geo, year, sex, age::varchar, component, n from output.component where component in ('births', 'deaths')
union all
select geo, year, sex, age, component, n from gross, range(2008, 2061) as years(year)
"""

COMPARED = """
create table compared as
select geo, variant, ours.year, ours.age_group, 100 * ours.share as ours, 100 * shares.share as paper,
    format('{:.1f} ({:.1f})', 100 * ours.share, 100 * shares.share) as pair
from output.background_share as ours
join shares on (replace(geo, 'total', 'EU27'), variant, ours.year, ours.age_group)
    = (country, model, shares.year, shares.age_group)
"""

TABLES = {
    "The EU, ours (paper)": """
        pivot (from compared where geo = 'total' and age_group = 'total') on year using first(pair)
        group by variant order by variant""",
    "The EU by age in 2061": """
        pivot (from compared where geo = 'total' and year = 2061) on age_group using first(pair)
        group by variant order by variant""",
    **{
        f"Countries, model {variant}": f"""
            pivot (from compared where geo != 'total' and variant = {variant}) on year using first(pair)
            group by geo order by geo"""
        for variant in (1, 2)
    },
    "Countries in 2061, models 3 and 4": """
        pivot (from compared where geo != 'total' and year = 2061 and variant > 2) on variant using first(pair)
        group by geo order by geo""",
    "Differences over countries in 2061, points": """
        select variant, count(*) as countries, round(median(abs(ours - paper)), 1) as median_absolute,
            count(*) filter (abs(ours - paper) <= 2) as within_2,
            arg_max(format('{} {:+.1f}', geo, ours - paper), abs(ours - paper)) as largest
        from compared where geo != 'total' and year = 2061 group by variant order by variant""",
    "What model 3 adds to model 2 in 2061, points": """
        select round(avg(third.ours - second.ours), 2) as ours, round(avg(third.paper - second.paper), 2) as paper,
            round(max(abs(third.ours - second.ours - third.paper + second.paper)), 2) as largest_difference
        from compared as third join compared as second using (geo, year)
        where third.variant = 3 and second.variant = 2 and year = 2061""",
    "The EU's balance, millions": """
        select variant, round(columns('population|migration|natural') / 1e6, 1) from output.background_balance
        where geo = 'total' order by variant""",
    "The parent, millions": """
        select round(sum(population_start) filter (year = 2008) / 1e6, 1) as start,
            round(sum(columns('births|deaths|migrants')) / 1e6, 1),
            round(sum(population_end) filter (year_end = 2061) / 1e6, 1) as "end"
        from output.balance where run = 'model_1'""",
    "The cap on emigrants": """
        select run, count(*) as cells, round(sum(wanted - taken) / 1e6, 2) as millions,
            string_agg(distinct geo, ' ' order by geo) as countries, min(age) || '-' || max(age) as ages
        from output.background_capped group by run order by run""",
    "Model 2 less model 1, persons of national background per cell": """
        with national as (from output.background where background = 'national')
        select geo in (select geo from output.background_capped where run <= 'model_2') as is_ever_capped,
            count(distinct geo) as countries, max(second.n - first.n) as largest_excess,
            min(year) filter (abs(second.n - first.n) > 1e-6) as first_year_apart
        from (from national where run = 'model_1') as first
        join (from national where run = 'model_2') as second using (geo, year, sex, age) group by 1""",
}


def fill(con: Connection, data: Path) -> None:
    files = {name: data / "national" / "un_wpp2024" / "europe" / f"{name}.csv.gz" for name in UN_FILES}
    for name, path in {**files, "codes": data / "national" / "countries.csv"}.items():
        con.execute(f"create temp table {name} as from read_csv(?)", [str(path)])
    for name in ("balance", "shares"):
        con.execute(f"create table {name} as from read_csv(?)", [str(PUBLISHED / f"{name}.csv")])
    con.execute("create temp table countries as from codes where geo in (select country from balance)")
    example.read_data(con)
    example.fill(con, "background")
    sql.run(con, "prepare/standard_schedule", append="input.migration_schedule")
    con.execute(UN_INPUTS + STOCKS_AND_FLOWS)


def print_table(con: Connection, title: str, query: str) -> None:
    result = con.sql(query)
    lines = [result.columns, ["---"] * len(result.columns), *result.fetchall()]
    print(f"\n{title}\n")
    for line in lines:
        print("|", " | ".join("n.a." if cell is None else str(cell) for cell in line), "|")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        db = cohortdb.open(Path(folder) / "background.duckdb")
        with connections.writing(db.path, create=True) as con:
            fill(con, Path(os.environ["COHORTDB_DATA"]))
        db.run("cohort", START, END)
        with connections.writing(db.path) as con:
            con.execute(PARENT)
        for variant in (1, 2, 3, 4):
            wall, cpu = time.perf_counter(), time.process_time()
            db.run("background", START, END, variant=variant, name=f"model_{variant}")
            print(f"Model {variant}: {time.perf_counter() - wall:.1f} s, {time.process_time() - cpu:.1f} CPU s")
        with connections.writing(db.path) as con:
            con.execute(COMPARED)
            for title, query in TABLES.items():
                print_table(con, title, query)


if __name__ == "__main__":
    main()
