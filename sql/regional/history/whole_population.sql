-- The national population in whole persons. Grain: geo, year, sex, age.
-- The first year is rounded so that its sums over ages are rounded too, which keeps the whole totals of age groups.
-- A cohort keeps the threshold at which it was rounded up, so that rounding alone never makes it grow.
-- Reads: prepared.national_projection, regional.observed, regional.region
create or replace table regional.national_population as
with
    population as (select * from prepared.national_projection where component = 'population'),

    threshold as (
        select
            geo,
            sex,
            year - age as born,
            (to_persons(sum(to_units(n)) over (partition by geo, sex order by age)) - n + 0.5) % 1 as added
        from population
        where year = $start
    )

select geo, year, sex, age, floor(n + coalesce(added, 0.5))::bigint as n
from (select *, if(age = 100 and year > $start, null, year - age) as born from population)
left join threshold using (geo, sex, born);

-- Its first year is the coarsest count that the regions must meet, in place of the country's own.
delete from regional.observed
where measure = 'population' and year = $start and geo in (select country from regional.region)
;

insert into regional.observed by name
select 'population' as measure, geo, year, sex, age as youngest, age as oldest, false as is_reached, n
from regional.national_population
where year = $start;
