-- Each group's shares of the migrants. Grain: year, geo, kind, age reached.
-- Reads: background.member, prepared.background_flow
select
    year,
    geo,
    kind,
    age,
    max(if(direction = 'immigration', share, 0)) as immigration,
    max(if(direction = 'emigration', share, 0)) as emigration
from prepared.background_flow
inner join background.member using (geo, sex, background)
group by all
order by year
