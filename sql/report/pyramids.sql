-- Persons by five-year age group, women and then men, as a JSON list of 42.
-- Grain: area, dimension ('' for none), category, year. The smaller categories of an area are put together.
-- Reads: output.background, output.breakdown, output.population, shown_area
with
    person as (
        select geo, year, sex, age, '' as dimension, 'all' as category, n
        from output.population
        where run = $run and list_contains($years, year)
        union all
        select geo, year, sex, age, dimension, coalesce(category, 'not known or not applicable'), n
        from output.breakdown
        where run = $run and list_contains($years, year) and list_contains($dimensions, dimension)
        union all
        select geo, year, sex, age, 'background', background, n
        from output.background
        where run = $run and list_contains($years, year) and list_contains($dimensions, 'background')
    ),

    cell as (
        select area, dimension, category, year, divide(least(age, 100), 5) + if(sex = 'M', 21, 0) as slot, sum(n) as n
        from person
        inner join shown_area using (geo)
        group by all
    ),

    ranked as (
        select
            area,
            dimension,
            category,
            row_number() over (partition by area, dimension order by sum(n) desc, category) as rank,
            count(*) over (partition by area, dimension) as categories
        from cell
        group by area, dimension, category
    ),

    shown as (
        select
            area,
            dimension,
            if(rank < $most_categories or categories = $most_categories, category, 'all others') as label,
            least(rank, $most_categories) as place,
            year,
            slot,
            sum(n) as n
        from cell
        inner join ranked using (area, dimension, category)
        group by all
    )

select area, dimension, label, year, '[' || string_agg(short(coalesce(n, 0), 3), ',' order by slot) || ']' as persons
from (select distinct area, dimension, label, place, year from shown)
cross join range(42) as slots(slot)
left join shown using (area, dimension, label, place, year, slot)
group by area, dimension, label, place, year
order by area, dimension, place, year
