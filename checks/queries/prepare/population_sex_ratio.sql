-- An area has at most 1.5 times as many of one sex as of the other. The residual is that multiple.
-- Grain: geo, year, for areas of at least $least_persons that have both sexes.
-- Reads: input.population
select
    concat(cell_name(geo, year, null), printf(': %.0f males per 100 females', 100 * males / females)) as cell,
    greatest(males / females, females / males) as residual
from
    (
        select geo, year, sum(n) filter(sex = 'M') as males, sum(n) filter(sex = 'F') as females
        from input.population
        group by all
    )
where males > 0 and females > 0 and males + females >= $least_persons
