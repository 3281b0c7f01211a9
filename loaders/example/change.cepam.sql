-- CEPAM's baseline volume: each EU country's arrivals are scaled to Table S1, keeping their birthplaces.
with usual as (select geo, year, sum(n)::double as n from yearly_arrivals(2020, 2055) where year % 5 = 0 group by all)

select
    'cepam_baseline' as scenario,
    'immigration' as table_name,
    if(year = 2055, 'year >= 2055', concat('year between ', year, ' and ', year + 4)) as condition,
    concat(
        'n * case geo ',
        string_agg(concat('when ', quoted(geo), ' then ', immigrants_per_5_years / 5 / n), ' ' order by geo),
        ' else 1 end'
    ) as expression,
    'CEPAM (2020), Table S1' as source
from usual
inner join example.cepam_table_s1_immigration_volume on geo = country and assumption = 'baseline'
group by year
order by year
