-- Arrivals from outside the EU28. Units: persons per year.
-- Sex and age are those of all immigrants of 2015, in the member states that report completed age.
insert into input.migration_schedule (sex, age, share, source)
select sex, age, sum(n order by n) / (select sum(n order by n) from input.observed_arrivals semi join example.country using (geo) where last_age(age) < 85),
    'assumed: the sex and age of all immigrants of 2015 (Eurostat, migr_imm8), up to age 84'
from input.observed_arrivals
semi join example.country using (geo)
where last_age(age) < 85
group by sex, age;

insert into input.immigration (geo, sex, age, birthplace, n, source)
select country, sex, age, 'outside_eu_plus', immigrants_per_5_years / 5 * share,
    'assumed: CEPAM (2020), Table S1, all born outside the EU28, at the ages of input.migration_schedule'
from example.cepam_table_s1_immigration_volume
cross join input.migration_schedule
where assumption = 'baseline' and country in (select geo from input.population);
