-- The factor of every year, corrected by the gaps that the last pass left. Grain: geo, component, year.
-- Years outside the observed periods take the periods' mean, weighted by length (QuantMig 2023, section 2.2.1).
-- Reads: micro.target
update micro.target set factor = least(factor * pow(n / simulated, $power), 100) where simulated > 0;

with
    observed as (select geo, component, unnest(range(year, last_year + 1)) as year, factor from micro.target),

    mean as (select geo, component, avg(factor order by year) as factor from observed group by all)

select geo, component, year, coalesce(observed.factor, mean.factor) as factor
from mean
cross join range($first_year, $last_year + 1) as years(year)
left join observed using (geo, component, year)
