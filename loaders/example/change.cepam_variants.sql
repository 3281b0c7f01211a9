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

    sweden as (
        select
            concat(
                'case ', string_agg(concat('when ', cell, ' then ', rate), ' ' order by cell), ' else value end'
            ) as rates
        from
            (
                select
                    concat_ws(
                        ' and ', 'sex = ' || quoted(sex), concat('age between ', first_age(age), ' and ', last_age(age))
                    ) as cell,
                    rate
                from input.participation
                where geo = 'SE'
                qualify year is not distinct from max(year) over ()
            )
    ),

    -- Terms for duration take Table S5, and those for education Table S6. Terms for the country of residence go to
    -- zero.
    denmark as (
        select
            concat(
                'case when geo is not null then 0 ', string_agg(branch, ' ' order by branch), ' else value end'
            ) as terms
        from
            (
                select
                    concat(
                        'when sex = ',
                        quoted(sex),
                        ' and generation = ',
                        if(age_at_immigration = '15_plus', '''1''', '''1.5'''),
                        ' and first_age(duration) = ',
                        duration_min,
                        ' then ',
                        coefficient
                    ) as branch
                from example.cepam_table_s5_labour_force_immigrant_denmark
                union all
                select concat('when sex = ', quoted(sex), ' and education = ', quoted(education), ' then ', coefficient)
                from example.cepam_table_s6_labour_force_education_denmark
            )
    ),

    change as (
        select
            'cepam_' || name as scenario, 'immigration' as table_name, null as condition, 'n * ' || factor as expression
        from (values ('canadian', 'high'), ('japanese', 'low')) as chosen(name, assumption)
        inner join volume using (assumption)
        union all
        from
            recompose(
                'cepam_canadian',
                'education',
                (select shares from education where assumption = 'high'),
                coalesce(getvariable('base_year'), 2020),
                final_year := coalesce(getvariable('base_year'), 2020)
            )
        union all
        from
            recompose(
                'cepam_japanese',
                'education',
                (select shares from education where assumption = 'high'),
                coalesce(getvariable('base_year'), 2020),
                final_year := coalesce(getvariable('base_year'), 2020)
            )
        union all
        from
            recompose(
                'cepam_canadian_lo_ed_lo_int',
                'education',
                (select shares from education where assumption = 'low'),
                coalesce(getvariable('base_year'), 2020),
                final_year := coalesce(getvariable('base_year'), 2020)
            )
        union all
        from
            converge(
                'cepam_baseline_swedish_lf',
                'participation',
                (from sweden),
                coalesce(getvariable('base_year'), 2020),
                2050,
                condition := 'age between 15 and 74',
                curve := 'logit'
            )
        union all
        from
            converge(
                'cepam_canadian_swedish_lf',
                'participation',
                (from sweden),
                coalesce(getvariable('base_year'), 2020),
                2050,
                condition := 'age between 15 and 74',
                curve := 'logit'
            )
        union all
        from
            converge(
                'cepam_canadian_hi_int',
                'participation_effect',
                0,
                coalesce(getvariable('base_year'), 2020),
                2050,
                condition := 'generation is not null'
            )
        union all
        from
            converge(
                'cepam_canadian_lo_ed_lo_int',
                'participation_effect',
                (from denmark),
                coalesce(getvariable('base_year'), 2020),
                2050,
                condition := 'generation is not null'
            )
    )

select *, 'CEPAM (2020), Tables S1, S2, S5, S6 and S7' as source
from change
order by scenario, table_name
