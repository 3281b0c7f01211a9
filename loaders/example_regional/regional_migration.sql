-- International migrants, as totals.
select geo, year, flow, round(sum(n) * rate * any_value(foreign_pull)) as n, source
from example.resident
cross join (values ('immigration', 0.01), ('emigration', 0.007)) as flows(flow, rate)
where year < 2020
group by geo, year, flow, rate, source
