"""The cohort model on the UN's 2024 inputs, against the UN's own result."""

import duckdb
import numpy as np

from support import fill, rows

# The UN gives the population on 1 July, so that of 1 January 2024 is the mean of 2023 and 2024. Death rates are for
# five-year periods that run from July to July, so they are placed at their middle years. Counts are in thousands.
INPUTS = """
insert into input.population (geo, year, sex, age, n)
select geo, 2024, if(gender = 1, 'M', 'F'), if(age = 100, '100+', age::varchar), avg(population)
from pop_midyear_age1_sex_gapminder join countries on country = lower(iso3)
where year in (2023, 2024) group by all;

insert into input.mortality (geo, year, sex, age, rate)
select geo, year - 1, right(sex, 1),
    case first_age(age) when 0 then '0' when 1 then '1-4' when 100 then '100+'
    else first_age(age) || '-' || (first_age(age) + 4) end, rate
from (unpivot mx5dt on mxM, mxF into name sex value rate) join countries using (country_code) where year > 2020;

insert into input.fertility (geo, year, age, rate)
select geo, year, age, tfr * percent / 100 / 5
from (
    select * replace (year::integer as year)
    from (unpivot percentASFR_age5_annual on columns('^\\d{4}$') into name year value percent)
) join tfrproj1dt using (country_code, year) join countries using (country_code);

insert into input.sex_ratio (geo, year, ratio)
select geo, year, srb from sexRatio1dt join countries using (country_code);

insert into input.net_migration (geo, year, sex, age, n)
select geo, year, right(sex, 1), age, 1000 * n
from (unpivot migprojAge1dt on migM, migF into name sex value n) join countries using (country_code);
"""
FILES = "pop_midyear_age1_sex_gapminder mx5dt percentASFR_age5_annual tfrproj1dt sexRatio1dt migprojAge1dt popproj1dt"


def test_each_country_is_within_one_percent_of_the_un_in_2060(db, outside):
    with duckdb.connect(fill(db).path) as con:
        for name in FILES.split():
            con.execute(
                f"create temp table {name} as from read_csv(?)",
                [str(outside / f"national/un_wpp2024/europe/{name}.csv.gz")],
            )
        con.execute(
            "create temp table countries as from read_csv(?) where \"group\" = 'europe' and geo != 'LI'",
            [str(outside / "national/countries.csv")],
        )
        con.execute(INPUTS)
        # The UN's figure for 2060 is that of 31 December.
        published = dict(
            con.execute(
                "select geo, 1000 * (popM + popF) from popproj1dt join countries using (country_code) where year = 2060"
            ).fetchall()
        )
    (run,) = db.run("cohort", 2024, 2061)
    # The UN's own net migration has an outflow in 2025 alone for three countries.
    (spikes,) = (check for check in run.checks if not check.passed)
    named = sorted(each.cell.split(":")[0] for each in spikes.worst_cells[: spikes.rows_failed])
    assert (len(run.warnings), named) == (1, [f"geo={geo}, year=2025" for geo in ("DE", "HU", "LT")])
    ours = dict(rows(db, "select geo, sum(n) from output.population where year = 2061 group by geo"))
    errors = np.array([ours[geo] / n - 1 for geo, n in published.items()])
    print(f"largest error {np.abs(errors).max():.2%}, median {np.median(np.abs(errors)):.2%}, mean {errors.mean():.2%}")
    assert len(errors) == 31
    assert np.abs(errors).max() < 0.01
    assert np.median(np.abs(errors)) < 0.003
