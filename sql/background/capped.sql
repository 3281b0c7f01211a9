-- The cells in which a group could not give its share of the emigrants. Grain: geo, year, sex, age reached, background.
-- Reads: background.stock, cohort.member
select geo, year - 1 as year, sex, age, background, asked as wanted, emigrants as taken
from background.stock
inner join cohort.member using (geo, kind)
where asked - emigrants > 1e-6 + 1e-8 * asked
