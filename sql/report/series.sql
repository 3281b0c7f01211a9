-- Each measure over $years, as JSON lists of its mean and of its 95% interval, which is NULL without replicates.
-- Grain: area, measure. Of the indicators, only the age dependency ratio can be had for all areas together.
-- Reads: output.each_indicator, output.each_total, shown_area
with
    total as (
        select area, replicate, year, sum(n) as n, sum(working_age) as working_age
        from (from output.each_total where run = $run and list_contains($years, year))
        inner join shown_area using (geo)
        group by all
    ),

    measured as (
        select area, year, 'population' as measure, n as value
        from total
        union all
        select area, year, 'adr', n / working_age - 1
        from total
        where area = '' and working_age > 0
        union all
        select geo, year, indicator, value
        from output.each_indicator
        where run = $run and list_contains($years, year) and not ends_with(indicator, '_ex_post')
    ),

    summary as (select area, measure, year, spread_of(value, $is_sample) as spread from measured group by all)

select
    area,
    measure,
    '[' || string_agg(short(spread.mean, 5), ',' order by year) || ']' as means,
    if(count(spread.lower) > 0, '[' || string_agg(short(spread.lower, 5), ',' order by year) || ']', null) as lowers,
    if(count(spread.upper) > 0, '[' || string_agg(short(spread.upper, 5), ',' order by year) || ']', null) as uppers
from (select distinct area, measure from summary)
cross join (select unnest($years) as year)
left join summary using (area, measure, year)
group by area, measure
order by area, measure
