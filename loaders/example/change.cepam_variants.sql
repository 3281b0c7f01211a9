-- What CEPAM's other six scenarios change. Convergence runs to 2050 from the base year, which is 2020 unless
-- the variable base_year is set.
with
    volume as (
        select
            assumption,
            immigrants_per_5_years / max(immigrants_per_5_years) filter (assumption = 'baseline') over () as factor
        from example.cepam_table_s1_immigration_volume
        where country = 'EU28'
    ),

    education as (
        select assumption, map(list(education order by education), list(share order by education)) as shares
        from example.cepam_table_s2_immigrant_education
        group by assumption
    ),

    swedish_rate as (
        select
            concat_ws(
                ' and ', 'sex = ' || quoted(sex), concat('age between ', first_age(age), ' and ', last_age(age))
            ) as cell,
            rate
        from input.participation
        where geo = 'SE'
        qualify year is not distinct from max(year) over ()
    ),

    sweden as (
        select
            concat(
                'case ', string_agg(concat('when ', cell, ' then ', rate), ' ' order by cell), ' else value end'
            ) as rates
        from swedish_rate
    ),

    -- Terms for duration take Table S5, and those for education Table S6. Terms for the country of residence go to
    -- zero.
    danish_term as (
        select
            concat(
                'when sex = ', quoted(sex), ' and generation = ', quoted(if(age_at_immigration = '15_plus', '1', '1.5'))
            )
            || concat(' and first_age(duration) = ', duration_min, ' then ', coefficient) as branch
        from example.cepam_table_s5_labour_force_immigrant_denmark
        union all
        select concat('when sex = ', quoted(sex), ' and education = ', quoted(education), ' then ', coefficient)
        from example.cepam_table_s6_labour_force_education_denmark
    ),

    denmark as (
        select
            concat(
                'case when geo is not null then 0 ', string_agg(branch, ' ' order by branch), ' else value end'
            ) as terms
        from danish_term
    ),

    base as (select coalesce(getvariable('base_year'), 2020) as base_year),

    educated(name, assumption) as (values ('canadian', 'high'), ('japanese', 'high'), ('canadian_lo_ed_lo_int', 'low')),

    converging(name, parameter, goal, applies, shape) as (
        select name, 'participation', rates, 'age between 15 and 74', 'logit'
        from sweden, (values ('baseline_swedish_lf'), ('canadian_swedish_lf')) as chosen(name)
        union all
        select
            name, 'participation_effect', if(name = 'canadian_hi_int', '0', terms), 'generation is not null', 'linear'
        from denmark, (values ('canadian_hi_int'), ('canadian_lo_ed_lo_int')) as chosen(name)
    ),

    change as (
        select
            'cepam_' || name as scenario, 'immigration' as table_name, null as condition, 'n * ' || factor as expression
        from (values ('canadian', 'high'), ('japanese', 'low')) as chosen(name, assumption)
        inner join volume using (assumption)
        union all
        select made.*
        from base, educated
        inner join education using (assumption)
        cross join recompose('cepam_' || name, 'education', shares, base_year, final_year := base_year) as made
        union all
        select made.*
        from base, converging, converge('cepam_' || name, parameter, goal, base_year, 2050, applies, shape) as made
    )

select *, 'CEPAM (2020), Tables S1, S2, S5, S6 and S7' as source
from change
order by scenario, table_name
