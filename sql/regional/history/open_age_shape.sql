-- The shape of a region's open age group: that of the national population at the start. Grain: geo, sex, age.
-- Reads: prepared.national_projection, regional.region
select region.geo, sex, age, n + 1e-3 as years_lived
from regional.region as region
inner join prepared.national_projection as national on region.country = national.geo
where year = $start and component = 'population'
