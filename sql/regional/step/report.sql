-- The results of the years from $first_year to $last_year, in whole persons.
-- First each country's accounts are put beside those of its regions, as lists of one. They have no internal moves.
-- Reads: output.component, output.internal_pool, output.move, output.population, regional.account, regional.nation
insert into regional.account by name
select
    year, sex, age,
    [geo] as geos,
    [entering] as entering,
    [mortality] as mortality,
    [fertility] as fertility,
    if(births > 0, [births], null) as births,
    [deaths] as deaths,
    [immigrants] as immigrants,
    [emigrants] as emigrants,
    [population_end] as population_end
from regional.nation
where year between $first_year and $last_year;

insert into output.population by name
select 1 as replicate, unnest(geos) as geo, year + 1 as year, sex, age, unnest(population_end) as n
from regional.account
where year >= $first_year;

-- A region's migrants include its internal ones.
insert into output.component by name
with
    account as not materialized (from regional.account where year >= $first_year),

    event as (
        select unnest(geos) as geo, year, sex, age, 'births'::component_code as component, unnest(births) as n
        from account
        where births is not null
        union all
        select unnest(geos), year, sex, age, 'deaths'::component_code, unnest(deaths)
        from account
        union all
        select unnest(geos), year, sex, age, 'immigrants'::component_code, unnest(immigrants) + coalesce(unnest(moves_in), 0)
        from account
        union all
        select unnest(geos), year, sex, age, 'emigrants'::component_code, unnest(emigrants) + coalesce(unnest(moves_out), 0)
        from account
    )

select 1 as replicate, *
from event
where n != 0;

insert into output.move by name
select 1 as replicate, geo, year, sex, sum(moves_out) as moves_out, sum(moves_in) as moves_in
from
    (
        select year, sex, unnest(geos) as geo, unnest(moves_out) as moves_out, unnest(moves_in) as moves_in
        from regional.account
        where year >= $first_year and cell is not null
    )
group by all;

insert into output.internal_pool by name
select 1 as replicate, geo, year, nation.sex, nation.age, n
from (select cell, year, list_sum(moves_out) as n from regional.account where year >= $first_year)
inner join regional.nation as nation using (cell, year)
where n > 0;
