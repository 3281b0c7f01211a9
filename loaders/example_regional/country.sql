-- The regional example: a country and eight regions that are all made up. The country has the UN's population and
-- rates for Austria, so that its ages are lifelike. Nothing about its regions or its migrants is data.
create table example.made_up_region as from read_csv($regions);

-- The made-up regions' people, the same in each year from 2015 to 2020. Grain: geo, year, sex, age group.
-- `youth` tilts a region's share of the country towards the young.
create table example.resident as
with
    weighted as (
        select region.*, sex, age, n, size * exp(youth * (45 - first_age(age)) / 60) as weight
        from example.made_up_region as region
        cross join (select sex, age, n from example.un_population where geo = 'AT' and year = 2020)
    ),

    shared as (
        select * replace (round(n * weight / sum(weight order by geo) over (partition by sex, age)) as n) from weighted
    )

select shared.*, year, $made_up as source
from shared
cross join range(2015, 2021) as years(year);

-- Eight regions in two provinces of one country.
insert into input.region by name
select geo, parent, $made_up as source
from (
    select geo, parent from example.made_up_region
    union select parent, 'Madeup' from example.made_up_region
    union select 'Madeup', null
);

-- The regions in five-year groups, and their country at the start.
insert into input.population by name
select geo, year, sex, age, n, source
from example.resident
union all
select 'Madeup', year, sex, age, sum(n), source
from example.resident
where year = 2020
group by all;

-- The country's death rates.
insert into input.mortality by name
select * replace ('Madeup' as geo), 'assumed: as for Austria in UN WPP 2024' as source
from example.un_mortality
where geo = 'AT';

-- The country's fertility rates.
insert into input.fertility by name
select * replace ('Madeup' as geo), 'assumed: as for Austria in UN WPP 2022' as source
from example.un_fertility
where geo = 'AT';

-- 90,000 immigrants a year, at the ages of the standard schedule.
insert into input.immigration by name
with schedule as (select age, rogers_castro_standard(age) as weight from range(85) as ages(age))
select
    'Madeup' as geo,
    sex,
    age::varchar as age,
    round(45000 * weight / sum(weight order by age) over (partition by sex)) as n,
    $made_up as source
from schedule
cross join (values ('F'), ('M')) as sexes(sex);

-- Emigration at the ages of the standard schedule.
insert into input.emigration (geo, age, rate, source)
select 'Madeup', if(age = 100, '100+', age::varchar), round(0.5 * rogers_castro_standard(age), 6), $made_up
from range(101) as ages(age);
