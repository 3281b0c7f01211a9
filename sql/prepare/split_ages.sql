-- Persons at single ages, with each group's total kept. Grain: series, period, age (ages past the top are added to it).
--
-- A closed group follows a monotone cubic through the cumulated counts (Fritsch and Carlson 1980). The density at an
-- edge is interpolated between the two groups, and kept within 0 to 3 times the density of either, so no age changes
-- sign. An edge with no neighbour continues the line from the other edge.
-- An open group follows the stationary population of the area's own death rates.
-- Reads: band, prepared.survivorship, series
with
    edge as (
        select
            *,
            edge_ratio(density, width, younger_density, younger_width) as lower_ratio,
            edge_ratio(density, width, older_density, older_width) as upper_ratio
        from band
        where width > 1
    ),

    shaped as (
        select
            *,
            greatest(coalesce(lower_ratio, 2 - upper_ratio, 1), 0) as lower_slope,
            greatest(coalesce(upper_ratio, 2 - lower_ratio, 1), 0) as upper_slope,
            hermite_share((position + 1) / width, lower_slope, upper_slope)
            - hermite_share(position / width, lower_slope, upper_slope) as share
        from (select *, unnest(range(width)) as position from edge)
    ),

    open_group as (
        select
            band.*, survivorship.age as single_age, years_lived / list_sum(list(years_lived) over whole_group) as share
        from band
        inner join series using (series)
        inner join prepared.survivorship as survivorship using (geo, sex)
        where band.oldest is null and survivorship.age >= least(band.youngest, $top_age)
        window
            whole_group as (
                partition by series, year, last_year
                order by survivorship.age
                rows between unbounded preceding and unbounded following
            )
    ),

    split as (
        select series, calendar, year, last_year, youngest as age, value
        from band
        where width = 1
        union all
        select series, calendar, year, last_year, youngest + position, value * greatest(share, 0)
        from shaped
        union all
        select series, calendar, year, last_year, single_age, value * share
        from open_group
    )

select series, calendar, year, last_year, age::integer as age, value
from split
where age < $top_age
union all
select series, calendar, year, last_year, $top_age, exact_sum(value)
from split
where age >= $top_age
group by all
