-- The components of change in persons per year, over periods of at least $stride years, as JSON.
-- Grain: area. Each item is first year, last year, births, deaths, immigrants, emigrants.
-- Reads: output.balance, shown_area
with
    period as (
        select
            area,
            min(year) as first_year,
            max(year_end) as last_year,
            [sum(births), sum(deaths), sum(immigrants), sum(emigrants)] as events
        from output.balance
        inner join shown_area using (geo)
        where run = $run
        group by area, divide(year - $first_year, $stride)
    )

select
    area,
    '[' || string_agg(
        concat(
            '[',
            concat_ws(
                ',',
                first_year,
                last_year,
                array_to_string(list_transform(events, lambda n:short(n / (last_year - first_year), 3)), ',')
            ),
            ']'
        ),
        ','
        order by first_year
    )
    || ']' as periods
from period
group by area
order by area
