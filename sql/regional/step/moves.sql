-- A year's internal migrants. Grain: region, sex.
-- Reads: regional.account, regional.place
select 1 as replicate, geo, $year as year, sex, moves_out, moves_in
from
    (
        select place, is_male, sum(moves_out) as moves_out, sum(moves_in) as moves_in
        from regional.account
        where place > 0
        group by all
    )
inner join regional.place using (place, is_male)
