-- Each area's emigration on its linear way to the birth group's target (QuantMig 2023, section 2.2.5.1).
-- Grain: geo, year, birth_group. Units: emigrants per person aged 20-34 and year.
-- Reads: prepared.mobility, prepared.mobility_convergence
select
    geo,
    year,
    birth_group,
    coalesce(rate + (target - rate) * least(greatest((year - start_year) / years, 0), 1), rate, 0) as rate
from prepared.mobility
left join prepared.mobility_convergence using (birth_group)
