"""The regional model on Iceland's and Italy's own figures. Each first year is compared with what was observed."""

import duckdb
import pytest

from support import fill, rows, value

UN_RATES = """
insert into input.mortality (geo, year, sex, age, rate)
select '{geo}', year - 1, right(sex, 1),
    case first_age(age) when 0 then '0' when 1 then '1-4' when 100 then '100+'
    else first_age(age) || '-' || (first_age(age) + 4) end, rate
from (unpivot mx5dt on mxM, mxF into name sex value rate) where country_code = {code} and year between 2010 and 2030;

insert into input.fertility (geo, year, age, rate)
select '{geo}', 2016, age, tfr * "2016" / 100 / 5
from percentASFR_age5_annual join tfr1dt using (country_code) where country_code = {code} and year = 2016;
"""

# Statistics Iceland gives births and international migrants for the nation only.
ICELAND = """
insert into input.region (geo, parent) select distinct region, 'IS' from regional_popn;
insert into input.population (geo, year, sex, age, n)
select region, time, sex[1], age, value from regional_popn where time <= 2015
union all
select 'IS', year, sex[1], if(age::int < 100, age, '100+'), sum(value::double) from national_popn
where year between 2010 and 2015 group by all;
insert into input.internal_migration (origin, destination, year, sex, age, n)
select region_orig, region_dest, time, sex[1], age, value from internal_od;
insert into input.net_migration (geo, sex, age, n)
select 'IS', sex[1], age, sum(value::double * if(direction = 'Immigration', 1, -1)) from national_migrants
where year = 2015 and age::int < 90 group by all;
"""

# The files list Trentino-Alto Adige beside its two provinces, and spell the regions in two ways.
ITALY = """
create temp macro code(name) as regexp_replace(lower(name), '[^a-z]', '', 'g');
insert into input.region (geo, parent)
select distinct code(region), if(region in ('Trento', 'Bolzano/Bozen'), 'trentinoaltoadige', 'IT') from regions_popn;
insert into input.population (geo, year, sex, age, n)
select code(region), time, sex[1], if(age = '100', '100+', age), value from regions_popn where time <= 2016
union all
select 'IT', time, sex[1], if(age = '100', '100+', age), sum(value) from regions_popn
where time = 2016 and region not like 'Trentino%' group by all;
insert into input.regional_births (geo, year, age, n)
select code(region), time, replace(age, '<18', '0-17'), value from regions_births_by_mother_age where age != 'NA';
insert into input.regional_deaths (geo, year, sex, age, n)
select code(region), time, sex[1], age, value from regions_deaths;
insert into input.regional_migration (geo, year, flow, sex, age, n)
select code(region), time, flow, sex[1], age, value from (
    select *, 'immigration' as flow from regions_international_in
    union all select *, 'emigration' from regions_international_out
    union all select *, 'internal_in' from regions_internal_in
    union all select *, 'internal_out' from regions_internal_out
) where region not like 'Trentino%';
insert into input.net_migration (geo, sex, age, n)
select 'IT', sex[1], replace(age, '65+', '65-84'), sum(value) from (
    from regions_international_in union all select * replace (-value as value) from regions_international_out
) where time = 2016 and region not like 'Trentino%' group by all;
"""


def load(db, outside, folder, statements, geo, code):
    un = outside / "national/un_wpp2024/europe"
    files = [un / f"{name}.csv.gz" for name in ("mx5dt", "percentASFR_age5_annual", "tfr1dt")]
    with duckdb.connect(fill(db).path) as con:
        for path in files + [path for path in (outside / "regional" / folder).glob("*.gz") if path.name[0] != "m"]:
            reader = (
                "read_csv(?, types = {'age': 'varchar'})"
                if "tfr" not in path.name and "by_sex" not in path.name
                else "read_csv(?)"
            )
            con.execute(f"create table {path.name.removesuffix('.csv.gz')} as from {reader}", [str(path)])
        con.execute(UN_RATES.format(geo=geo, code=code) + statements)


def share_errors(db, observed, year):
    """The mean error in the regions' shares of the population, in percent: the model's, and that of constant shares."""
    shares = f"""
        select ours / sum(ours) over () as ours, base / sum(base) over () as base, seen / sum(seen) over () as seen
        from (
            select geo, sum(n) filter (year = {year}) as ours, sum(n) filter (year = {year} - 1) as base
            from output.population semi join output.region using (run, geo) group by geo
        ) join ({observed}) using (geo)
    """
    ((model, naive),) = rows(
        db, f"select 100 * avg(abs(ours / seen - 1)), 100 * avg(abs(base / seen - 1)) from ({shares})"
    )
    print(f"shares in {year}: model {model:.3f}%, constant {naive:.3f}%")
    return model, naive


def test_iceland_from_end_to_end(db, outside):
    load(db, outside, "iceland_hagstofa", ICELAND, "IS", 352)
    db.run("cohort", 2015, 2025)
    (run,) = db.run("regional", 2015, 2025)
    assert {"regions_add_up", "figures_are_whole", "internal_moves_net_to_zero"} <= {
        c.name for c in run.checks if c.passed
    }
    assert any("no regional births" in note for note in run.notes)
    base = "select geo, sum(n) from output.population where year = 2015 and run = 'regional' and geo != 'IS' group by 1"
    assert dict(rows(db, base)) == dict(
        rows(db, "select region, sum(value) from regional_popn where time = 2015 group by 1")
    )
    model, naive = share_errors(
        db, "select region as geo, sum(value) as seen from regional_popn where time = 2016 group by 1", 2016
    )
    assert model < naive


def test_italy_with_its_own_migration_figures(db, outside):
    load(db, outside, "italy_istat", ITALY, "IT", 380)
    db.run("cohort", 2016, 2019)
    (run,) = db.run("regional", 2016, 2019)
    assert value(db, "select count(*) from output.region") == 21
    assert not any("residual" in note for note in run.notes)
    code = "regexp_replace(lower(region), '[^a-z]', '', 'g') as geo"
    model, naive = share_errors(
        db, f"select {code}, sum(value) as seen from regions_popn where time = 2017 group by 1", 2017
    )
    assert model < naive
    # The first year's moves are those of the five base years, of which they are the mean but for ageing.
    for direction in ("in", "out"):
        counted = (
            f"select {code}, sum(value) / 5 from regions_internal_{direction}"
            " where time between 2011 and 2015 and region not like 'Trentino%' group by 1"
        )
        ours = f"select geo, sum(moves_{direction}) from output.move where run = 'regional' and year = 2016 group by 1"
        assert dict(rows(db, ours)) == pytest.approx(dict(rows(db, counted)), rel=0.06)
