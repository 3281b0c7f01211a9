-- Helpers that give rows for input.change about migration: events, the make-up of arrivals, and none at all.
create or replace macro quoted(content) as '''' || replace(content::varchar, '''', '''''') || '''';

comment on macro quoted is 'Any text as a SQL string, for writing the condition of a change.';

create or replace macro yearly_arrivals(first_year, final_year) as table
with
    given as (
        select geo, birthplace, education, year as since, coalesce(last_year, year) as through, sum(n::decimal(24, 9))::double as n
        from input.immigration
        where scenario is null and trajectory is null
        group by all
    ),

    span as (select geo, min(since) as earliest, max(through) as latest from given group by geo),

-- Undated rows hold outside the span of an area's dated ones.
    listed as (
        select geo, birthplace, education, year, n
        from (select *, unnest(range(coalesce(since, first_year), coalesce(through, final_year) + 1)) as year from given)
        inner join span using (geo)
        where since is not null or not coalesce(year between earliest and latest, false)
    ),

    bracket as (
        select
            geo,
            wanted.year,
            coalesce(max(given.year) filter (given.year <= wanted.year), min(given.year)) as earlier,
            coalesce(min(given.year) filter (given.year >= wanted.year), max(given.year)) as later
        from (select distinct geo, year from listed) as given
        cross join range(first_year, final_year + 1) as wanted(year)
        group by geo, wanted.year
    )

select
    bracket.year,
    listed.geo,
    birthplace,
    education,
    sum((n * if(earlier = later, 1, 1 - abs(bracket.year - listed.year) / (later - earlier)))::decimal(24, 9)) as n
from bracket
inner join listed on bracket.geo = listed.geo and listed.year in (earlier, later)
group by all;

comment on macro table yearly_arrivals is 'The baseline rows of input.immigration in each year, by area, birthplace and education.';

create or replace macro migration_event(scenario_name, region, event_year, arrivals, persistence := 0) as table
with
    usual as (
        select year, sum(n) filter (birthplace = region)::double as n
        from yearly_arrivals(event_year, event_year + greatest(persistence, 1) - 1)
        group by year
    ),

    wanted as (
        select
            year,
            case
                when not coalesce(n > 0, false) then error(concat('migration_event: nobody arrives from ', region, ' in ', year))
                when persistence = 0 then arrivals / n
                else 1 + arrivals * (1 - (year - event_year) / persistence) / n
            end as factor
        from usual
    )

select
    scenario_name::varchar as scenario,
    'immigration' as table_name,
    concat('birthplace = ', quoted(region), ' and year between ', min(year), ' and ', max(year)) as condition,
    coalesce(
        'n * case year ' || string_agg(concat('when ', year, ' then ', factor), ' ' order by year) || ' end',
        error('migration_event: input.immigration is empty')
    ) as expression
from wanted;

comment on macro table migration_event is 'A change under which a birthplace sends so many arrivals in one year, in place of its usual ones. With persistence they come on top of those, and fade linearly to nothing in that many years.';

create or replace macro recompose(scenario_name, trait, shares, first_year, final_year := 2100) as table
with
    wanted as (
        select category, share / sum(share) over () as share
        from (select unnest(map_keys(shares))::varchar as category, unnest(map_values(shares))::double as share)
    ),

    listed as (
        select year, category, (n / sum(n) over (partition by year))::double as share
        from (
            select year, case trait when 'birthplace' then birthplace when 'education' then education end as category, sum(n) as n
            from yearly_arrivals(first_year, final_year)
            group by all
        )
        where category is not null
    ),

    is_copied as (select exists (from input.immigrant_share where dimension = trait) as is_copied)

select
    scenario_name::varchar as scenario,
    'immigrant_share' as table_name,
    concat('dimension = ', quoted(trait), ' and year >= ', first_year) as condition,
    concat('case category ', string_agg(concat('when ', quoted(category), ' then ', share), ' ' order by category), ' else 0 end') as expression
from wanted
having (from is_copied)
union all
select
    scenario_name::varchar,
    'immigration',
    concat(trait, ' = ', quoted(category), ' and year between ', first_year, ' and ', final_year),
    if(
        count(year) = 0 or (max(wanted.share) > 0 and count(year) filter (listed.share > 0) < (select count(distinct year) from listed)),
        error(concat('recompose: neither input.immigration nor input.immigrant_share has ', trait, ' ', category, ' in every year')),
        concat('n * case year ', string_agg(concat('when ', year, ' then ', coalesce(wanted.share, 0) / listed.share), ' ' order by year), ' else 0 end')
    )
from wanted
full join listed using (category)
where not (from is_copied)
group by category;

comment on macro table recompose is 'Changes that give arrivals from first_year on the make-up of a map of shares, keeping each year''s total over all areas. The trait is one of input.immigrant_share, or else the birthplace or education of input.immigration.';

create or replace macro zero_migration(scenario_name, first_year) as table
select scenario_name::varchar as scenario, table_name, concat('year >= ', first_year) as condition, '0' as expression
from (
    select 'immigration' as table_name where exists (from input.immigration) or exists (from input.origin_emigration)
    union all
    select 'emigration' where exists (from input.emigration) or exists (from input.mobility)
    union all
    select 'net_migration' where exists (from input.net_migration)
);

comment on macro table zero_migration is 'Changes that stop all migration from first_year on. See migration_effects.';
