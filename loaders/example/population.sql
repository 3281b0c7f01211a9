-- The population of 2020. Grain: geo, sex, five-year age, birthplace, education, mother's education. Units: persons.
-- docs/base.md states the assumptions.
with recursive
    resident as (select *, first_age(age) as youngest from example.un_population where year = 2020),

    -- Birthplace: the EU's age pattern of 2007 (Lanzieri, Table 1), fitted to each country's ages and to its share born
    -- abroad in 2011 (Table 5, model 1).
    pattern as (
        select * replace (if(birth_group = 'native', 'native', birth_group || '_plus') as birth_group)
        from example.lanzieri_table1_population_by_birth
        where year = 2007 and birth_group in ('native', 'other_eu', 'outside_eu')
    ),

    birth_seed as (
        select [geo, sex, age] as age_cell, [geo, birth_group] as birth_cell, share as n
        from resident
        inner join pattern on age_group != 'total' and youngest between age_min and coalesce(age_max, 999)
    ),

    age_total as (select [geo, sex, age] as age_cell, n from resident),

    birth_total as (
        select
            [geo, birth_group] as birth_cell,
            coalesce(own.share, eu.share) as abroad,
            pattern.share / sum(pattern.share) filter (birth_group != 'native') over (partition by geo) as part,
            residents * if(birth_group = 'native', 1 - abroad, abroad * part) as n
        from (select geo, sum(n) as residents from resident group by geo)
        left join example.lanzieri_table5_born_abroad_2011 as own on geo = own.country
        inner join example.lanzieri_table5_born_abroad_2011 as eu on eu.country = 'EU27'
        inner join pattern on pattern.age_group = 'total'
    ),

    by_birthplace as (
        select row_label[1] as geo, row_label[2] as sex, row_label[3] as age, column_label[2] as birth_group, n
        from fit_two_way('birth_seed', age_cell, birth_cell, 'age_total', 'birth_total')
    ),

    -- Education: QuantMig's Table 2 (eq. 1). Cohort 1 is 1940-44, and stands for all earlier ones. Each age group
    -- has a line of mothers, women of its country born 30 years apart; twelve of them make the first one's level
    -- immaterial.
    level as (from (values (1, 'low'), (2, 'medium'), (3, 'high')) as levels(rank, label)),

    at_least as (
        select
            geo,
            sex,
            cohort,
            mother.rank as mother,
            education_at_least,
            1 / (1 + exp(- exact_sum(coefficient * if(term like 'cohort%', cohort, 1)))) as probability
        from (select distinct geo from resident)
        cross join range(1, 17) as cohorts(cohort)
        cross join level as mother
        inner join
            example.quantmig_table02_education_logit
            on term in ('intercept', 'cohort')
            or (term in ('country', 'cohort_x_country') and category = geo)
            or (term = 'mother_education' and category = mother.label)
        group by all
    ),

    transition as (
        select geo, sex, cohort, mother, unnest([1, 2, 3]) as rank, unnest([1 - medium, medium - high, high]) as share
        from
            (
                select
                    * exclude (education_at_least, probability),
                    max(probability) filter (education_at_least = 'medium') as medium,
                    least(min(probability), 0.9) as high
                from at_least
                group by all
            )
    ),

    mothers as (
        select geo, cohort, 12 as generations_back, 1 as rank, 1::double as share
        from (select distinct geo, cohort from transition)
        union all
        select line.geo, line.cohort, generations_back - 1, daughter.rank, exact_sum(line.share * daughter.share)
        from mothers as line
        inner join
            transition as daughter
            on (daughter.geo, daughter.sex, daughter.mother) = (line.geo, 'F', line.rank)
            and daughter.cohort = greatest(line.cohort - 6 * generations_back, 1)
        where generations_back > 0
        group by all
    ),

    -- The table gives final levels, so the present one is not known at 15-24. The microsimulation draws the young's
    -- final level from their mother's, which matters no more after 30.
    by_education as (
        select
            people.geo,
            people.sex,
            age,
            if(birth_group = 'native', people.geo, birth_group) as birthplace,
            case when first_age(age) < 15 then 1 when first_age(age) >= 25 then own.rank end as rank,
            if(first_age(age) < 30, own.mother, null) as mother,
            sum((n * mothers.share * own.share)::decimal(18, 6)) as n
        from by_birthplace as people
        inner join
            transition as own
            on (own.geo, own.sex, own.cohort) = (people.geo, people.sex, greatest(16 - first_age(age) / 5, 1))
        inner join
            mothers
            on (mothers.geo, mothers.cohort, mothers.rank, generations_back) = (own.geo, own.cohort, own.mother, 0)
        group by all
    ),

    -- Rounding the running total keeps each age group's published figure.
    rounded as (
        select *, round(sum(n) over (partition by geo, sex, age order by birthplace, rank, mother)) as so_far
        from by_education
    )

select
    geo,
    2020 as year,
    sex,
    age,
    birthplace,
    own.label as education,
    mothers_level.label as mother_education,
    so_far - lag(so_far, 1, 0) over (partition by geo, sex, age order by birthplace, rounded.rank, mother) as n,
    'assumed: UN WPP 2024 for 1 July stands for 1 January; birthplace fitted to Lanzieri (2011), Tables 1 and 5; '
    || 'education from QuantMig D8.2 (2023), Table 2, for mothers too' as source
from rounded
left join level as own on rounded.rank = own.rank
left join level as mothers_level on rounded.mother = mothers_level.rank
