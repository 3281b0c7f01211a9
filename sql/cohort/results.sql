-- The output tables, from the population and the events of the strata.
-- Persons on 1 January by subgroup. Grain: replicate, geo, year, sex, completed age, education, birth_group.
-- Reads: cohort.event, cohort.route, cohort.stratum, output.capped, output.component, output.move, output.population
-- Reads: prepared.sex_ratio
create or replace view cohort.counted as
select
    trajectory as replicate,
    geo,
    year,
    sex,
    age - 1 as age,
    education,
    birth_group,
    present as n,
    year + 1 as until,
    true as keeps_education
from cohort.event
inner join cohort.stratum using (stratum)
where age > 0;

-- Grain: replicate, geo, year, sex, age (100 and over together).
insert into output.population by name
select replicate, geo, year, sex, least(age, 100) as age, exact_sum(n) as n from cohort.counted group by all;

-- Grain: replicate, geo, year, sex, age reached (100 and over together).
create or replace table cohort.total as
with
    staying as (select geo, birth_group, list_sum(list(share order by destination)) as share from cohort.route group by all),

    stratum as (select * exclude (share), coalesce(share, 0) as staying from cohort.stratum left join staying using (geo, birth_group))

select
    trajectory as replicate,
    geo,
    year,
    sex,
    least(age, 100) as age,
    exact_sum(deaths) as deaths,
    exact_sum(arrived + moved_in) as immigrants,
    exact_sum(departures + wanted - cut) as emigrants,
    exact_sum(births) as births,
    exact_sum(wanted) as wanted,
    exact_sum(wanted - cut) as taken,
    exact_sum(moved_in) as moves_in,
    exact_sum(departures * staying) as moves_out
from cohort.event
inner join stratum using (stratum)
where year < $last_year
group by all;

-- The components, with births by the child's sex. Grain: replicate, geo, year, sex, age reached, component.
insert into output.component by name
select replicate, geo, year, sex, age, component, n
from (unpivot cohort.total on deaths, immigrants, emigrants into name component value n)
where n > 0
union all
select replicate, geo, year, child.sex, age, 'births', births * if(child.sex = 'M', ratio, 1) / (1 + ratio)
from cohort.total
inner join prepared.sex_ratio using (geo, year)
cross join (values ('F'), ('M')) as child(sex)
where births > 0;

-- The moves between areas. Grain: replicate, geo, year, sex.
insert into output.move by name
select replicate, geo, year, sex, exact_sum(moves_out) as moves_out, exact_sum(moves_in) as moves_in
from cohort.total
group by all;

-- The cells whose net emigrants were more than they could give. Grain: replicate, geo, year, sex, age reached.
insert into output.capped by name
select replicate, geo, year, sex, age, wanted, taken from cohort.total where wanted - taken > 1e-6 + 1e-9 * wanted
