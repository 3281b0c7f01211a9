-- Small queries for the background model's decisions, notes and messages.
-- Reads: background.base_date, background.counted, background.parent_base, input.background_child, input.birthplace
-- Reads: prepared.background_child, prepared.background_origin, prepared.national_cohort, prepared.population
-- name: keep_variant
-- The result is the number of rows that held for this variant alone.
delete from $table
where variant != $variant
;

update $table set variant = null where variant is not null;

-- name: assumed_children
select background || ' -> ' || child_background
from prepared.background_child
anti join input.background_child using (background)
order by 1
;

-- name: interpolated_areas
select earlier, later, list(geo order by geo)
from background.base_date
where earlier < later
group by all
order by all
;

-- name: counted
select geo, year, sex, age, birthplace, exact_sum(n) as n
from prepared.population
group by all
;

-- name: unknown_birth_groups
select
    'birth_group=' || birth_group as cell,
    'this is neither a birthplace of the base population nor a name in input.birthplace' as problem
from prepared.background_origin
anti join background.counted on birth_group = birthplace
anti join input.birthplace as listed on background_origin.birth_group in (listed.birthplace, listed.birth_group)
where birth_group not in ('native', 'foreign')
;

-- name: differing_totals
-- The areas whose population, counted in the year $start, differs from the parent's by more than the share $share.
select geo
from (select geo, sum(n) as counted from background.counted where year = $start group by geo)
inner join (select geo, sum(n) as parent from background.parent_base group by geo) using (geo)
where abs(counted - parent) > $share * parent
order by geo
;

-- name: net_migration_areas
-- The areas that have migrants, but never arrivals and departures in one cell. Grain: geo.
select geo
from prepared.national_cohort
group by geo
having max(immigrants + emigrants) > 1e-3 and max(least(immigrants, emigrants)) = 0
order by geo
;
