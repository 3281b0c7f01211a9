-- The results by background, in the form of Tables 5 and 6 of Lanzieri (2011).
-- An area that is not available has rows without figures, and then so has the total.
create or replace view output.background_share as
with
    banded as (
        select
            run,
            variant,
            geo,
            year,
            case when age < 15 then '0-14' when age < 40 then '15-39' when age < 65 then '40-64' else '65+' end as band,
            sum(n) as everyone,
            coalesce(sum(n) filter (counts_as = 'foreign'), 0) as counted
        from output.background
        inner join output.background_group using (run, background)
        group by all
    ),

    listed as (
        from banded
        union all by name
        select distinct banded.run, variant, unavailable.geo, year, band
        from banded
        inner join output.background_unavailable as unavailable on banded.run = unavailable.run
    )

select
    run,
    variant,
    coalesce(geo, 'total') as geo,
    year,
    coalesce(band, 'total') as age_group,
    case when count(everyone) = count(*) then sum(everyone) end as population,
    case when count(everyone) = count(*) then sum(counted) end as foreign_background,
    foreign_background / nullif(population, 0) as share
from listed
group by run, variant, year, cube (listed.geo, band);

comment on view output.background_share is 'The share of foreign background by broad age group, as in Lanzieri (2011), Table 5. The geo ''total'' is all areas together. NULL where not available.';

comment on column output.background_share.variant is 'The run''s variant: model 1, 2, 3 or 4.';

comment on column output.background_share.age_group is '0-14, 15-39, 40-64, 65+ or total.';

comment on column output.background_share.population is 'Persons on 1 January.';

comment on column output.background_share.foreign_background is 'Persons in the groups that count as foreign.';

comment on column output.background_share.share is 'Their share of the population, from 0 to 1.';

create or replace view output.background_balance as
with
    period as (
        select distinct run, variant, start_year, end_year
        from output.background_group
        inner join meta.run using (run)
    ),

    entry as (
        select run, geo, background, case when year = start_year then 'start' else 'end' end as figure, n
        from output.background
        inner join period using (run)
        where year in (start_year, end_year)
        union all
        select run, geo, background, component, n
        from output.background_component
    ),

    counted as (
        select run, geo, figure, case when counts_as = 'foreign' then n else 0 end as n
        from entry
        inner join output.background_group using (run, background)
    ),

    by_area as (
        select
            run,
            geo,
            sum(n) filter (figure = 'start') as opening,
            sum(case figure when 'immigrants' then n when 'emigrants' then - n else 0 end) as migration,
            sum(case figure when 'births' then n when 'deaths' then - n else 0 end) as increase,
            sum(n) filter (figure = 'end') as closing
        from counted
        group by run, geo
        union all by name
        from output.background_unavailable
    )

select
    run,
    variant,
    coalesce(geo, 'total') as geo,
    start_year,
    end_year,
    case when count(opening) = count(*) then sum(opening) end as population_start,
    case when count(opening) = count(*) then sum(migration) end as net_migration,
    case when count(opening) = count(*) then sum(increase) end as natural_change,
    net_migration + natural_change as total_change,
    case when count(opening) = count(*) then sum(closing) end as population_end
from by_area
inner join period using (run)
group by run, variant, start_year, end_year, rollup (by_area.geo);

comment on view output.background_balance is 'The demographic balance of the population with foreign background over the whole run, as in Lanzieri (2011), Table 6. The geo ''total'' is all areas together. NULL where not available.';

comment on column output.background_balance.variant is 'The run''s variant: model 1, 2, 3 or 4.';

comment on column output.background_balance.population_start is 'Persons on 1 January of start_year.';

comment on column output.background_balance.net_migration is 'Immigrants less emigrants.';

comment on column output.background_balance.natural_change is 'Children born into the foreign background, less deaths.';

comment on column output.background_balance.total_change is 'Net migration plus natural change.';

comment on column output.background_balance.population_end is 'Persons on 1 January of end_year.';
