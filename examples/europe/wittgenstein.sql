-- The Wittgenstein Centre's shares and rates, at three levels of education. Units: persons; events per person-year.
create or replace temp macro wittgenstein(path) as table
select * replace (left(sex, 1) as sex, replace(age, '--', '-') as age),
    case edu when 'Post Secondary' then 'high' when 'Upper Secondary' then 'medium' else 'low' end as education
from read_csv(path)
inner join (select geo, country_code from example.country where geo in (select geo from input.population)) using (country_code)
where sex != 'Both' and age != 'All'
    and edu in ('Under 15', 'No Education', 'Incomplete Primary', 'Primary', 'Lower Secondary', 'Upper Secondary', 'Post Secondary');

create or replace temp table resident as
select geo, year, sex, age, edu, education, 1000 * epop as n
from wittgenstein('${data}/national/wittgenstein_v2/europe/epop_scenario2.csv.gz')
where year >= 2015;

create table example.education_share as
select geo, sex, age, education, sum(n) / nullif(sum(sum(n)) over (partition by geo, sex, age), 0) as share
from resident
where year = 2015
group by geo, sex, age, education;

-- The rate of `low` is the mean of four levels, weighted by their people. One person is added, for empty cells.
create or replace temp macro mean_by_people(rate, n) as
sum(rate * (coalesce(n, 0) + 1) order by rate, n) / sum(coalesce(n, 0) + 1 order by n);

insert into input.fertility (geo, year, last_year, age, education, rate, source)
select geo, year, year + 4, age, rates.education,
    mean_by_people(easfr / 1000, n), 'Wittgenstein Centre (2018), SSP2'
from wittgenstein('${data}/national/wittgenstein_v2/europe/easfr_scenario2.csv.gz') as rates
left join resident using (geo, year, sex, age, edu)
group by geo, year, age, rates.education;

-- In the copy described in README.md, the survival ratios of 2020-2055 and 2060-2095 have each other's periods. The
-- scenario's survival rises in every period, so its rank gives the true one, in a sound file too.
create or replace temp table survival as
with
    listed as (from wittgenstein('${data}/national/wittgenstein_v2/europe/eassr_scenario2.csv.gz')),

    period as (
        select geo, year as labelled, 2010 + 5 * row_number() over (partition by geo order by avg(eassr)) as year
        from listed
        group by geo, year
    )

select listed.geo, period.year, sex, age, edu, education, eassr / 100 as ratio
from listed
inner join period on listed.geo = period.geo and listed.year = period.labelled;

-- Few people migrate at 75-79, so the scenario's own population must bear those periods out.
select error(concat('The survival ratios of ', geo, ' in ', year, ' do not give the Wittgenstein Centre''s population'))
from survival
inner join resident as at_start using (geo, year, sex, age, edu)
inner join
    (select geo, year - 5 as year, sex, edu, n from resident where age = '80-84') as at_end using (geo, year, sex, edu)
where age = '75-79' and year < 2060
group by geo, year
having abs(sum(at_start.n * ratio) / sum(at_end.n) - 1) > 0.03
;

-- A ratio from ages x to x + 4 gives the hazard at exact age x + 5, and a group's rate is the mean of the hazards at
-- its
-- two ends: geometric, unless one is rounded to zero. Children's ratios go by their mothers' education; the medium
-- level stands for all of them. The deaths of a period's newborn are put in the first year of life.
insert into input.mortality (geo, year, last_year, sex, age, education, rate, source)
with
    hazard as (
        select geo, year, sex, age, survival.education,
            if(age = 'Newborn', -5, first_age(nullif(age, 'Newborn'))) as youngest,
            -ln(mean_by_people(ratio, n)) / 5 as at_end
        from survival
        left join resident using (geo, year, sex, age, edu)
        group by geo, year, sex, age, survival.education
    ),

    bounded as (select *, lag(at_end) over (partition by geo, year, sex, education order by youngest) as at_start from hazard)

select geo, year, year + 4, sex,
    case youngest when -5 then '0' when 0 then '1-4' else age end,
    if(youngest < 15, null, education),
    abs(case
        when youngest = -5 then 5 * at_end
        when youngest = 0 then at_end
        when at_start * at_end > 0 then sqrt(at_start * at_end)
        else (at_start + at_end) / 2
    end),
    'Wittgenstein Centre (2018), SSP2, from survival ratios'
from bounded
where youngest >= 15 or education = 'medium';
