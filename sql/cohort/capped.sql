-- The cells whose net emigrants were more than they could give. Grain: replicate, geo, year, sex, age reached.
-- Reads: cohort.net, cohort.total, prepared.level
with
    asked as (
        select geo, replicate, year, sex, least(age, 100) as age, - exact_sum(n) as wanted
        from cohort.net
        where n < 0
        group by all
    )

select replicate, area.label as geo, year, sex, age, wanted, coalesce(total.taken, 0) as taken
from asked
left join cohort.total as total using (geo, replicate, year, sex, age)
inner join prepared.level as area on area.axis = 'geo' and area.code = asked.geo
where wanted - coalesce(total.taken, 0) > 1e-6 + 1e-9 * wanted
