-- Each area's total of a year, by the largest and the smallest of its breakdowns. Grain: measure, geo, year.
-- Reads: regional.area, regional.observed
with
    breakdown as (
        select measure, geo, year, sex is not null as has_sex, youngest is not null as has_age, exact_sum(n) as n
        from regional.observed
        group by all
    )

select measure, geo, year, country, depth, max(n) as n, min(n) as smallest, bool_or(has_age) as has_age
from breakdown
inner join regional.area using (geo)
group by all
