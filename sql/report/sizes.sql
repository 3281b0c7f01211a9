-- What the room that a run takes in the report depends on: its areas, its measures, and the parts of its pyramids.
-- Reads: output.background, output.breakdown, output.indicator, output.population
with
    part as (
        select least(count(distinct coalesce(category, '')), $most_categories) as categories
        from output.breakdown
        where run = $run and year = $last_year and list_contains($dimensions, dimension)
        group by dimension
        union all
        select count(distinct background)
        from output.background
        where run = $run and year = $last_year
    )

select
    (select count(distinct geo) + 1 from output.population where run = $run and year = $last_year) as areas,
    (select count(distinct indicator) from output.indicator where run = $run) as indicators,
    (select coalesce(sum(categories), 0) from part) as categories
