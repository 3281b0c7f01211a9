-- Arrivals from each outside region: its emigration rate times its population aged 20-34 (QuantMig 2023, section
-- 3.1.1). Grain: geo, year, sex, age, birthplace. Units: persons per year.
-- Reads: prepared.migration_schedule, prepared.origin_destination, prepared.origin_emigration
-- Reads: prepared.origin_population
select geo, year, sex, age, birthplace, young.n * emigration.rate * destination.share * schedule.share as n
from prepared.origin_population as young
inner join prepared.origin_emigration as emigration using (birthplace, year)
inner join prepared.origin_destination as destination using (birthplace)
cross join prepared.migration_schedule as schedule
where year < $last_year
