-- The population has exactly one row for each area, year, sex and age.
-- Residual: rows too many or too few, plus rows that repeat an age.
-- Reads: output.balance, output.population
with
    expected as (
        select geo, year, sex
        from
            (
                select geo
                from output.population
                union
                select geo
                from output.balance
            )
        cross join range($first_year, $last_year + 1) as years(year)
        cross join (values ('F'), ('M')) as sexes(sex)
    ),

    found as (
        select geo, year, sex, count(*) as cells, count(distinct age) filter (age between 0 and 100) as ages
        from output.population
        group by all
    )

select
    cell_name(geo, year, sex) as cell,
    if(expected.geo is null, found.cells, coalesce(101 - found.ages + found.cells - found.ages, 101)) as residual
from expected
full join found using (geo, year, sex)
