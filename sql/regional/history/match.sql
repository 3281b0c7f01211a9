-- The cells of a fit, each with its target in one margin as the column $row; 0 where the margin does not cover it.
-- Grain: geo, year, sex, age. In an area and year that the margin covers, a cell that no row lists is zero.
-- Reads: regional.ancestor, regional.fit, regional.target
with
    own as (select * rename(geo as area) from regional.target where margin = $margin),

    covering as (
        select geo, year, area
        from (select distinct area, year from own)
        inner join regional.ancestor on area = ancestor
    ),

    listed as (
        select target, area, year, sexes.sex, unnest(range(ifnull(youngest, 0), ifnull(oldest, 100) + 1))::int as age
        from own
        inner join (values ('F'), ('M')) as sexes(sex) on coalesce(own.sex = sexes.sex, true)
        where n > 0
    )

select cell.* replace (if(area is not null and target is null, 0, n) as n), coalesce(target, 0) as $row
from regional.fit as cell
left join covering using (geo, year)
left join listed using (area, year, sex, age)
