-- The cells of a fit, each with its target in one margin; NULL where the margin does not cover it.
-- Grain: geo, year, sex, age. In an area and year that the margin covers, a cell that no row lists is zero.
-- Reads: regional.ancestor, regional.fit, regional.target
with
    own as (select * from regional.target where margin = $margin),

    covering as (
        select ancestor.geo, year, area
        from (select distinct geo as area, year from own)
        inner join regional.ancestor as ancestor on area = ancestor.ancestor
    ),

    listed as (
        select
            target,
            geo as area,
            year,
            sexes.sex,
            unnest(range(coalesce(youngest, 0), coalesce(oldest, 100) + 1))::integer as age
        from own
        inner join (values ('F'), ('M')) as sexes(sex) on coalesce(own.sex = sexes.sex, true)
    )

select cell.* replace (if(area is not null and target is null, 0, n) as n), target
from regional.fit as cell
left join covering using (geo, year)
left join listed using (area, year, sex, age)
