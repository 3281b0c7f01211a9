-- An area has at most 1.5 times as many of one sex as of the other, or 3.75 times as many men if its children are even.
-- If not, see whether the total was loaded as one sex.
-- Grain: geo, year, for areas of at least $least_persons that have both sexes. The residual is the multiple. Where the
-- children are even, a surplus of men is one of migrant workers, as in Qatar, and counts 2.5 times less.
-- Reads: input.population
with
    counted as (
        select
            geo,
            year,
            sum(n) filter (sex = 'M') as males,
            sum(n) filter (sex = 'F') as females,
            sum(n) filter (sex = 'M' and is_child) / sum(n) filter (sex = 'F' and is_child) as boys_per_girl
        from
            (
                select geo, year, sex, age, sum(n) as n, last_age(age) < 15 as is_child
                from input.population
                group by geo, year, sex, age
            )
        group by all
    )

select
    concat(cell_name(geo, year, null), printf(': %.0f males per 100 females', 100 * males / females)) as cell,
    greatest(males / females / if(boys_per_girl < 1.25, 2.5, 1), females / males) as residual
from counted
where
    males > 0
    and females > 0
    and males + females >= $least_persons
    and coalesce(year >= $since, true)
    and (len($areas::varchar[]) = 0 or list_contains($areas::varchar[], geo))
