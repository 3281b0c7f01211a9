-- Each country's year in whole persons, with the rates that its regions follow. Grain: country, year, sex, age reached.
-- Births and deaths are rounded so that their sums over ages are too. Net migration closes the cohort; where the parent
-- has no migrants, deaths do. `turnover` is those who come and are matched by others who go. For $net_only countries it
-- is what brings emigration up to the base years' probability.
-- Reads: regional.emigration_rate, regional.national_population, regional.national_rate, regional.region, regional.slot
with
    national_emigration as (select distinct country as geo, sex, age, national_rate from regional.emigration_rate),

    opening as (
        select geo, year, sex, least(age + 1, 100) as age, sum(n) as n from regional.national_population group by all
    ),

    closing as (select * replace (year - 1 as year) from regional.national_population),

    cumulated as (
        select
            *,
            if(list_contains($net_only::varchar[], geo), greatest(national_rate * entering - emigrants, 0), 0) as added,
            round(to_persons(sum(to_units(births)) over by_age)) as births_so_far,
            round(to_persons(sum(to_units(deaths)) over by_age)) as deaths_so_far
        from regional.national_rate
        left join national_emigration using (geo, sex, age)
        window by_age as (partition by geo, year, sex order by age)
    ),

    rounded as (
        select
            * exclude (n) replace (closing.n as population_end),
            births_so_far - lag(births_so_far, 1, 0) over by_age as whole_births,
            if(age = 0, max(births_so_far) over (partition by geo, year, sex), opening.n) as whole_entering,
            if(
                immigrants + emigrants + added < 0.01,
                greatest(whole_entering - closing.n, 0),
                deaths_so_far - lag(deaths_so_far, 1, 0) over by_age
            ) as whole_deaths,
            closing.n - whole_entering + whole_deaths as net,
            least(
                greatest(round_even((immigrants + emigrants - abs(net)) / 2 + added, 0), 0),
                ceil(least(immigrants, emigrants) + added - 1e-6)
            ) as turnover
        from cumulated
        inner join closing using (geo, year, sex, age)
        left join opening using (geo, year, sex, age)
        window by_age as (partition by geo, year, sex order by age)
    )

select
    geo,
    year,
    sex,
    age,
    population_end,
    mortality,
    fertility,
    nation * 65536 + slot as cell,
    whole_entering::bigint as entering,
    whole_births::bigint as births,
    whole_deaths::bigint as deaths,
    (turnover + greatest(net, 0))::bigint as immigrants,
    (turnover + greatest(- net, 0))::bigint as emigrants,
    coalesce((rounded.immigrants + added) / nullif(rounded.entering, 0), 0) as immigration,
    coalesce((rounded.emigrants + added) / nullif(rounded.entering, 0), 0) as emigration
from rounded
inner join regional.slot using (sex, age)
inner join (select distinct country as geo, nation from regional.region) using (geo)
order by year, cell
