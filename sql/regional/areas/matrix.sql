-- Moves between two regions of one country, in the hierarchy's codes. Grain: origin, destination, year, sex, age group.
-- Reads: given_move, regional.area, regional.crosswalk, regional.observed, regional.region
create or replace table regional.matrix as
with
    alias as (
        select geo as code, geo, country, 1 as share from regional.region
        union all
        select code, geo, country, share from regional.crosswalk inner join regional.region using (geo)
    )

select
    sending.country,
    sending.geo as origin,
    receiving.geo as destination,
    year,
    sex,
    least(youngest, 100) as youngest,
    if(youngest is null, null, least(oldest, 100)) as oldest,
    youngest is null or age_definition is not distinct from 'reached' as is_reached,
    exact_sum(n * sending.share * receiving.share) as n
from given_move as move
inner join alias as sending on move.origin = sending.code
inner join alias as receiving on move.destination = receiving.code
where
    sending.country = receiving.country
    and sending.geo != receiving.geo
    and move.origin != move.destination
    and year < $start
group by all;

-- A matrix takes the place of margins that were given as such. The result is the number of their rows.
delete from regional.observed
where
    measure in ('internal_in', 'internal_out')
    and geo in (select geo from regional.area semi join regional.matrix using (country))
