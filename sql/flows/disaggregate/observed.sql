-- The components of the available data (equations 14, 15, 17-25 and 29-33). Shares without citizenship are the
-- average of immigration and emigration (section 6.1); those with it belong to one direction.
-- Grain: component, direction, geo, year, sex, age, citizenship. NULL where the expected share is zero.
-- `from_year` is the nearest year whose profiles it has.
-- Reads: profile_margin
with
    pooled as (
        select
            kept,
            direction,
            year,
            sex,
            age,
            citizenship,
            sum(n order by geo) as n,
            first(from_year order by abs(from_year - year), from_year) as from_year
        from profile_margin
        group by all
    ),
    by_direction as (select *, n / sum(n order by n) over (partition by kept, direction, year) as share from pooled),
    overall as (
        select
            * exclude (direction, n, share, from_year),
            if('C' in kept, by_direction.direction, null) as direction,
            avg(share) as share,
            first(
                by_direction.from_year order by abs(by_direction.from_year - year), by_direction.from_year
            ) as from_year
        from by_direction
        group by all
    ),
    by_area as (
        select *, n / sum(n order by n) over (partition by kept, direction, geo, year) as share
        from profile_margin
        where length(kept) = 1
    )
select * exclude (kept, share), kept as component, share as value
from overall
where length(kept) = 1
union all by name
select
    * exclude (kept, share),
    kept as component,
    share / nullif(
        sum(share order by share) over (partition by kept, direction, year, if(kept = 'SC', sex, age))
        * sum(share order by share) over (partition by kept, direction, year, if(kept = 'AS', sex, citizenship)),
        0
    ) as value
from overall
where length(kept) = 2
union all by name
select
    by_area.* exclude (kept, n, share),
    area_letter(by_area.direction) || by_area.kept as component,
    by_area.share / nullif(overall.share, 0) as value
from by_area
inner join
    overall
    on (by_area.kept, by_area.year) = (overall.kept, overall.year)
    and coalesce(by_area.sex, by_area.age, by_area.citizenship)
    = coalesce(overall.sex, overall.age, overall.citizenship)
    and coalesce(overall.direction = by_area.direction, true)
