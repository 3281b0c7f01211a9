-- QuantMig's birth groups. Two birthplaces stand for base residents whose country or world region is not known.
insert into input.birthplace by name
select distinct region as birthplace, 'outside_eu_plus' as birth_group, 'QuantMig D8.2 (2023), section 2' as source
from example.quantmig_appendix_b_immigration_by_destination
where region != 'total'
union all
select distinct geo, 'other_eu_plus', 'QuantMig D8.2 (2023), section 2'
from example.un_population
union all
select birth_group, birth_group, 'QuantMig D8.2 (2023), section 2.2.5.1'
from (values ('other_eu_plus'), ('outside_eu_plus')) as groups(birth_group);

-- Arrivals from the eight world regions. Units: persons per year; the report prints five-year sums.
insert into input.immigration by name
select
    destination as geo,
    start_year as year,
    end_year as last_year,
    sex,
    age,
    region as birthplace,
    immigrants / 5 * share as n,
    'assumed: QuantMig D8.2 (2023), Appendix B, spread evenly by sex and by the standard Rogers-Castro ages' as source
from example.quantmig_appendix_b_immigration_by_destination
cross join input.migration_schedule
where region != 'total' and destination != 'EU_PLUS';

-- Emigration is converted by steps that work in this schema.
create schema prepared;

-- The base population on which emigration is converted, by the lowest age of each group.
create view example.base_residents as
select geo, sex, first_age(age) as age, if(birthplace = geo, 'native', birth_group) as birth_group, n
from input.population
inner join input.birthplace using (birthplace);

-- The rates to convert: those at the start and at the end of their convergence.
create view example.rates_to_convert as
select geo, birth_group, 2020 as year, rate
from input.mobility
union all
select geo, birth_group, 2050, coalesce(target, rate)
from input.mobility
left join input.mobility_convergence using (birth_group);
