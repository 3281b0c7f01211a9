-- The natives whom model 4 moves to the foreign background. Grain: geo, sex, age, background. Units: persons.
-- Irregular residents are half of each sex, and follow the ages and groups of those born abroad. The second generation
-- is a share of ages 15-64, in the groups of their children. Where only the sum of the two is given, the irregular
-- residents are what the second generation leaves of it. No cell gives more than its natives.
-- Reads: background.abroad, background.base, background.parent_base, prepared.background_adjustment
-- Reads: prepared.background_child, prepared.background_origin
with
    generation as (
        select geo, sex, age, n * if(sex = 'F', second_generation_women, second_generation_men) as n
        from background.parent_base
        inner join prepared.background_adjustment using (geo)
        where age between 15 and 64
    ),

    area as (
        select
            geo,
            coalesce(irregular, greatest(added - exact_sum(n), 0)) as irregular,
            least(added / nullif(exact_sum(n), 0), 1) as kept
        from prepared.background_adjustment
        inner join generation using (geo)
        group by geo, irregular, added
    ),

    -- Where nobody of a sex was born abroad, one person stands in, spread over the population's ages and all groups.
    pattern as (
        select geo, sex, age, background, n
        from background.abroad
        union all
        select geo, sex, age, background, coalesce(n / nullif(exact_sum(n) over (partition by geo, sex), 0), 1 / 101)
        from background.parent_base
        anti join background.abroad using (geo, sex)
        cross join (select distinct background from prepared.background_origin where birth_group != 'native')
    ),

    parent_group as (
        select geo, background, exact_sum(n) / nullif(exact_sum(exact_sum(n)) over (partition by geo), 0) as part
        from pattern
        group by geo, background
    ),

    addition as (
        select geo, sex, age, background, irregular / 2 * n / nullif(exact_sum(n) over (partition by geo, sex), 0) as n
        from pattern
        inner join area using (geo)
        union all
        select geo, sex, age, child_background, n * kept * part * share
        from generation
        inner join area using (geo)
        inner join parent_group using (geo)
        inner join prepared.background_child using (background)
    ),

    asked as (select geo, sex, age, background, exact_sum(n) as wanted from addition where n > 0 group by all)

select asked.*, wanted * least(native.n / exact_sum(wanted) over (partition by geo, sex, age), 1) as n
from asked
inner join (select geo, sex, age, n from background.base where is_native) as native using (geo, sex, age)
where wanted > 0
