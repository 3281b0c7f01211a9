-- Every year's events. Grain: replicate, geo, year, sex, age reached (100 and over together).
-- Reads: cohort.event, cohort.kind, cohort.member, cohort.net, cohort.route, cohort.stock, output.capped
-- Reads: output.component, output.move, output.population, prepared.level, prepared.sex_ratio
create or replace table cohort.total as
with
    staying as (select route, list_sum(list(share order by destination)) as share from cohort.route group by route),

    stratum as (
        select distinct stratum, geo, area, replicate, sex, coalesce(staying.share, 0) as staying
        from cohort.member
        inner join cohort.kind using (kind)
        left join staying using (route)
    )

select
    replicate,
    geo,
    area,
    year,
    sex,
    least(age, 100) as age,
    exact_sum(deaths) as deaths,
    exact_sum(arrived + moved_in) as immigrants,
    exact_sum(departures + taken) as emigrants,
    exact_sum(births) as births,
    exact_sum(taken) as taken,
    exact_sum(moved_in) as moves_in,
    exact_sum(departures * staying) as moves_out
from cohort.event
inner join stratum using (stratum)
group by all;

-- The projected population, with a row for every cell. Grain: replicate, geo, year, sex, age (100 and over together).
insert into output.population by name
with
    closed as (
        select replicate, geo, year, sex, least(age, 100) as age, exact_sum(n) as n from cohort.stock group by all
    )

select replicate, area as geo, year, sex, age, coalesce(n, 0) as n
from (select distinct replicate, sex from cohort.kind)
cross join (select code as geo, label as area from prepared.level where axis = 'geo')
cross join (select label::integer as year from prepared.level where axis = 'year')
cross join range(101) as ages(age)
left join closed using (replicate, geo, year, sex, age);

-- The components, with births by the child's sex. Grain: replicate, geo, year, sex, age reached, component.
insert into output.component by name
select replicate, area as geo, year, sex, age, component, n
from (unpivot cohort.total on deaths, immigrants, emigrants into name component value n)
where n > 0
union all
select replicate, area, total.year, child.sex, age, 'births', births * if(child.sex = 'M', ratio, 1) / (1 + ratio)
from cohort.total as total
inner join prepared.sex_ratio as sex_ratio on (total.area, total.year) = (sex_ratio.geo, sex_ratio.year)
cross join (values ('F'), ('M')) as child(sex)
where births > 0;

-- The moves between areas. Grain: replicate, geo, year, sex.
insert into output.move by name
select
    replicate,
    area as geo,
    year,
    sex,
    coalesce(exact_sum(moves_out), 0) as moves_out,
    coalesce(exact_sum(moves_in), 0) as moves_in
from (select distinct replicate, sex from cohort.kind)
cross join (select label as area from prepared.level where axis = 'geo')
cross join range($first_year, $last_year) as years(year)
left join cohort.total using (replicate, area, year, sex)
group by all;

-- The cells whose net emigrants were more than they could give. Grain: replicate, geo, year, sex, age reached.
insert into output.capped by name
with
    asked as (
        select geo, replicate, year, sex, least(age, 100) as age, - exact_sum(n) as wanted
        from cohort.net
        where n < 0
        group by all
    )

select replicate, area.label as geo, year, sex, age, wanted, coalesce(total.taken, 0) as taken
from asked
left join cohort.total as total using (geo, replicate, year, sex, age)
inner join prepared.level as area on area.axis = 'geo' and area.code = asked.geo
where wanted - coalesce(total.taken, 0) > 1e-6 + 1e-9 * wanted;

-- Persons on 1 January by subgroup. Grain: replicate, geo, year, sex, age, education, birth_group.
create or replace view cohort.counted as
select stock.* replace (area.label as geo), year + 1 as until, true as keeps_education
from cohort.stock as stock
inner join prepared.level as area on area.axis = 'geo' and area.code = stock.geo;

-- The same by education alone.
create or replace view cohort.composition as
select replicate, geo, year, sex, age, education, exact_sum(n) as n from cohort.counted group by all;

select count(*), sum(wanted - taken)
from output.capped
