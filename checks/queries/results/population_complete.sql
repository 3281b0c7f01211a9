-- The population has exactly one row for each area, year, sex and age.
-- Residual: rows too many or too few, plus rows that repeat an age.
-- Reads: output.balance, output.population
with
    -- Each age has a bit in one of two numbers, which takes far less memory than counting distinct ages.
    found as (
        select
            geo,
            year,
            sex,
            count(*) as cells,
            bit_count(bit_or(if(age between 0 and 50, 1::bigint << age, 0)))::integer
            + bit_count(bit_or(if(age between 51 and 100, 1::bigint << (age - 51), 0))) as ages
        from output.population
        group by all
    ),

    expected as (
        select geo, year, sex
        from
            (
                select geo
                from found
                union
                select geo
                from output.balance
            )
        cross join range($first_year, $last_year + 1) as years(year)
        cross join (values ('F'), ('M')) as sexes(sex)
    )

select
    cell_name(geo, year, sex) as cell,
    if(expected.geo is null, found.cells, coalesce(101 - found.ages + found.cells - found.ages, 101)) as residual
from expected
full join found using (geo, year, sex)
