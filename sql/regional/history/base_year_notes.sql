-- In words, where the base years are not the full span before the start, with the countries concerned. Grain: note.
-- Reads: regional.coverage
with
    span as (
        select
            country,
            measure,
            string_agg(year::varchar, ', ' order by year) filter (is_base) as used,
            string_agg(year::varchar, ', ' order by year) filter (is_recent and not is_base) as gaps,
            string_agg(year::varchar, ', ' order by year) filter (is_base and not has_age) as ageless,
            bool_or(is_base and has_age) as has_age,
            count(*) filter (is_base and year >= $start - $base_years and year < $start) as full_years
        from regional.coverage
        where measure != 'census'
        group by all
    ),

    note(country, what) as (
        select country, concat('the base years of ', measure, ' are ', used, ' (regions are missing in ' || gaps || ')')
        from span
        where full_years < $base_years
        union all
        select
            country, 'regional ' || measure || ' of ' || ageless || ' have no ages, and take the national age pattern'
        from span
        where has_age and ageless is not null
    )

select what, list(country)
from note
group by what
order by what
