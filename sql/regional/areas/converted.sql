-- The counts of the countries' areas, with codes of another version converted. Grain: as in observed.sql.
-- Files hold versions side by side, so an area that has rows of its own for a year takes no converted ones.
-- Reads: regional.area, regional.crosswalk, regional.given
with
    converted as (
        select given.* replace (crosswalk.geo as geo, n * share as n)
        from regional.given as given
        inner join regional.crosswalk as crosswalk on given.geo = crosswalk.code
    ),

    combined as (
        select *
        from regional.given
        union all
        select *
        from converted
        anti join regional.given using (measure, geo, year)
    )

select * exclude (n), exact_sum(n) as n
from combined
where geo in (select geo from regional.area where not is_extra)
group by all
