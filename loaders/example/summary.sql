-- The European example's totals, for every tenth year.
select
    year,
    round(sum(n) filter (run = 'cohort') / 1e6, 1) as "cohort (millions)",
    round(sum(n) filter (run = 'micro') / 1e6, 1) as "micro (millions)",
    round(100 * sum(n) filter (run = 'cohort' and age >= 65) / sum(n) filter (run = 'cohort'), 1) as "aged 65+ (%)"
from output.population
where year % 10 = 0 and run in ('cohort', 'micro')
group by year
order by year
