-- In every country, year and sex, the regions' moves in and their moves out both equal the pool of internal migrants.
-- Reads: output.internal_pool, output.move, output.region
with
    moved as (
        select
            country, year, sex, sum(coalesce(moves_in, 'nan')) as moves_in, sum(coalesce(moves_out, 'nan')) as moves_out
        from output.move
        inner join output.region using (geo)
        group by all
    ),

    pool as (select geo as country, year, sex, sum(n) as n from output.internal_pool group by all)

select
    cell_name(country, year, sex) as cell, abs(moves_in - coalesce(n, 0)) + abs(moves_out - coalesce(n, 0)) as residual
from (select distinct country from output.region)
cross join range($first_year, $last_year) as years(year)
cross join (values ('F'), ('M')) as sexes(sex)
left join moved using (country, year, sex)
left join pool using (country, year, sex)
