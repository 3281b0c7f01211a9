-- The regional example's people in its first and last year, and the share of them aged 65 or more.
select
    geo as "made-up area",
    sum(n) filter (year = 2020)::bigint as "2020",
    sum(n) filter (year = 2050)::bigint as "2050",
    round(100 * sum(n) filter (year = 2050 and age >= 65) / sum(n) filter (year = 2050), 1) as "aged 65+ in 2050 (%)"
from output.population
where run = 'regional'
group by geo
order by geo
