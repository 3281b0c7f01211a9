-- International migrants in proportion to each region's size, with the same ages in every region (Eurostat 2021,
-- eq. 12 and 25). Grain: geo, year, sex, age reached. The standard schedule shapes what the counts leave open.
-- Reads: regional.cohort
with
    national as (select country, year, sex, age, exact_sum(entering) as entering from regional.cohort group by all),

    size as (select country, geo, year, exact_sum(entering) as size from regional.cohort group by all)

select country, geo, year, sex, age, entering * rogers_castro_standard(age) * size / greatest(country_size, 1) as n
from size
inner join (select country, year, exact_sum(size) as country_size from size group by all) using (country, year)
inner join national using (country, year)
