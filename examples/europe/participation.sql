-- Labour force participation (CEPAM 2020, equation S6): the OECD's level, with the effects of Tables S3 and S4.
insert into input.participation_effect by name
select sex, 'outside_eu_plus' as birth_group, if(age_at_immigration = '15_plus', '1', '1.5') as generation,
    duration_min || coalesce('-' || duration_max, '+') as duration, coefficient, 'CEPAM (2020), Table S3' as source
from example.cepam_table_s3_labour_force_immigrant
union all by name
select sex, education, if(term = 'education', null, 'outside_eu_plus') as birth_group,
    if(term = 'education', null, '1') as generation, coefficient, 'CEPAM (2020), Table S4' as source
from example.cepam_table_s4_labour_force_education;

-- The rates are those of the reference group: highly educated, and born in the EU. They are found by bisection on the
-- log odds, so that the base has the OECD's rates on average. Sweden's can then be given to another country as CEPAM
-- gives them, at each level of education.
insert into input.participation (geo, sex, age, rate, source)
with recursive
    observed as (
        select geo, sex, replace(age[2:], 'T', '-') as age, obsvalue / 100 as rate
        from read_csv('${data}/national/oecd/oecd_lfp_2018_2020.csv.gz')
        inner join example.country on ref_area = iso3
        where measure = 'LF_RATE' and time_period = 2019 and obsvalue > 0
    ),

-- The base gives no duration of stay, so a run spreads the moment of arrival evenly over each immigrant's life.
    stay as (
        select geo, sex, age, education, n, generation, duration, first_age(age) + 2.5 as years_lived,
            case
                when generation is null then 1
                when generation = '1.5' then 15 / years_lived
                else greatest(least(years_lived - 15, coalesce(last_age(duration) + 1, 999)) - first_age(duration), 0) / years_lived
            end as share
        from (select geo, sex, age, education, birthplace, n from input.population where first_age(age) between 15 and 70)
        left join (select distinct birth_group, generation, duration from input.participation_effect where duration is not null)
            on birthplace = birth_group
    ),

    cell as (
        select geo, sex, age, rate, n * share as n,
            (
                select coalesce(sum(coefficient order by coefficient), 0)
                from input.participation_effect as term
                where term.sex = stay.sex
                    and (term.education is null or term.education = stay.education)
                    and (term.generation is null or term.generation = stay.generation)
                    and (term.duration is null or term.duration = stay.duration)
            ) as effect
        from stay
        inner join observed using (geo, sex, age)
    ),

    solving as (
        select distinct geo, sex, age, 0::double as log_odds, 8::double as stride from cell
        union all
        select geo, sex, age, log_odds + stride * sign(sum(n * (rate - logistic(log_odds + effect)))), stride / 2
        from solving
        inner join cell using (geo, sex, age)
        where stride > 1e-6
        group by geo, sex, age, log_odds, stride
    )

select geo, sex, age, logistic(log_odds), 'assumed: held at the OECD''s rates of 2019, net of CEPAM''s Tables S3 and S4'
from solving
where stride <= 1e-6;
