-- A year's results, in whole persons. The population is that on 1 January of the next year.
-- Reads: output.component, output.internal_pool, output.move, output.population, regional.account, regional.place
-- Reads: regional.rate, regional.this_year
insert into output.population by name
select 1 as replicate, geo, $year + 1 as year, sex, age, population_end as n
from regional.account
inner join regional.place using (place, is_male);

-- A region's migrants include its internal ones.
insert into output.component by name
with
    event as (
        select place, is_male, age, 'births'::component_code as component, births as n from regional.account
        union all
        select place, is_male, age, 'deaths'::component_code, deaths from regional.account
        union all
        select place, is_male, age, 'immigrants'::component_code, immigrants + moves_in from regional.account
        union all
        select place, is_male, age, 'emigrants'::component_code, emigrants + moves_out from regional.account
    )

select 1 as replicate, geo, $year as year, sex, age, component, n
from event
inner join regional.place using (place, is_male)
where n != 0;

insert into output.move by name
select 1 as replicate, geo, $year as year, sex, sum(moves_out) as moves_out, sum(moves_in) as moves_in
from regional.account
inner join regional.place using (place, is_male)
where place > 0
group by geo, sex;

insert into output.internal_pool by name
select 1 as replicate, geo, year, sex, age, n
from regional.this_year
inner join (select cell, sum(moves_out) as n from regional.rate group by cell) using (cell)
where n > 0;
