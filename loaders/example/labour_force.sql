-- A model schedule, the same for both sexes, at the level that gives each country's base CEPAM's labour force
-- dependency ratio of 2015 (the EU's for Iceland, Norway and Switzerland). That ratio is thus an input, not a result.
-- Grain: geo, five-year age.
insert into input.participation by name
with
    resident as (
        select
            geo,
            age,
            exact_sum(n) as n,
            if(first_age(age) between 15 and 70, exp(- pow((first_age(age) + 2.5 - 43) / 25, 4)), 0) as shape
        from input.population
        group by geo, age
    ),

    level as (
        select geo, exact_sum(n) / (1 + coalesce(own.lfdr, eu.lfdr)) / exact_sum(n * shape) as peak
        from resident
        left join example.cepam_appendix2_lfdr_2015 as own on geo = own.country
        inner join example.cepam_appendix2_lfdr_2015 as eu on eu.country = 'EU28'
        group by geo, own.lfdr, eu.lfdr
    )

select
    geo,
    age,
    peak * shape as rate,
    'assumed: the schedule exp(-((age - 43) / 25)^4), at the level of CEPAM (2020), Appendix 2, for 2015' as source
from resident
inner join level using (geo)
where shape > 0;

insert into input.setting (name, value, source)
values ('participation_basis', 'population', 'input.participation is set from ratios of whole populations');
