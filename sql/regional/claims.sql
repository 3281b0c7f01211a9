-- What becomes of the input rows of the regional model. Grain: input row.
-- Reads: ancestors, input.internal_migration, input.region_crosswalk, input.region_profile, regional.ancestor
-- Reads: regional.area, regional.coverage, regional.crosswalk, regional.given, regional.gravity_leaver
-- Reads: regional.gravity_pair, regional.matrix, regional.region
-- name: counts
-- A row under a code of another version is used if any part of it is.
with
    listed as (select input_id, $measure as measure, geo as code, year from $counts),

    cell as (select distinct measure, code, year from listed),

    base_measure as (select distinct country, measure from regional.coverage where is_base),

    placed as (
        select cell.*, coalesce(crosswalk.geo, code) as geo
        from cell
        left join regional.crosswalk as crosswalk using (code)
    ),

    judged as (
        select
            measure,
            code,
            year,
            case
                when depth > 0 and not is_extra and country not in (select country from regional.region)
                then 'no_start'
                when country is null or country not in (select country from regional.region)
                then 'areas'
                when is_extra
                then 'extra'
                when year > $start or (year = $start and measure != 'population')
                then 'years'
                when geo != code and (measure, geo, year) in (select (measure, geo, year) from regional.given)
                then 'own_rows'
                when measure in ('internal_in', 'internal_out') and country in (select country from regional.matrix)
                then 'matrix'
                when is_base is null
                then 'national'
                when not is_recent
                then 'years'
                when not is_base
                then 'gaps'
                when
                    measure in ('internal_in', 'internal_out')
                    and (country, if(measure = 'internal_in', 'internal_out', 'internal_in'))
                    not in (select (country, measure) from base_measure)
                then 'one_way'
                when
                    measure = 'census'
                    and country in (
                        select country
                        from regional.given
                        inner join regional.area using (geo)
                        where measure = 'immigration' and depth > 0
                    )
                then 'counted'
                else 'used'
            end as fate
        from placed
        left join regional.area using (geo)
        left join regional.coverage using (country, measure, year)
    )

select input_id, fate
from listed
inner join
    (select measure, code, year, if(bool_or(fate = 'used'), 'used', min(fate)) as fate from judged group by all) using (
        measure, code, year
    )
;

-- name: moves
with
    alias as (
        select geo as code, country
        from regional.region
        union
        select code, country
        from regional.crosswalk
        inner join regional.region using (geo)
    )

select
    input_id,
    case
        when sending.country is null and receiving.country is null
        then 'areas'
        when sending.country is distinct from receiving.country or origin = destination
        then 'no_move'
        when coverage.is_base and move.year < $start
        then 'used'
        else 'years'
    end as fate
from input.internal_migration as move
left join alias as sending on origin = sending.code
left join alias as receiving on destination = receiving.code
left join
    regional.coverage as coverage
    on (coverage.country, coverage.year) = (sending.country, move.year)
    and coverage.measure = 'internal_out'
;

-- name: crosswalk
select
    input_id,
    case
        when from_geo in (select geo from regional.ancestor)
        then 'current'
        when
            from_geo not in (
                select geo
                from regional.given
                union
                select unnest([origin, destination])
                from input.internal_migration
            )
        then 'idle'
        when from_geo in (select code from regional.crosswalk semi join regional.area using (geo))
        then 'used'
        else 'areas'
    end as fate
from input.region_crosswalk
;

-- name: profiles
-- A country with a matrix serves to estimate the parameters for the others.
select
    input_id,
    case
        when country is null
        then if($has_chosen_areas or geo in (select geo from regional.ancestor), 'areas', 'no_region')
        when geo in (select geo from regional.gravity_leaver)
        then 'used'
        when
            exists (from regional.gravity_leaver)
            and country in (select country from regional.gravity_pair where moves > 0)
        then 'used'
        when
            country in (select country from regional.coverage where is_base and measure = 'internal_in')
            and country in (select country from regional.coverage where is_base and measure = 'internal_out')
        then 'counted'
        else 'incomplete'
    end as fate
from input.region_profile
left join regional.region using (geo)
;

-- name: regions
-- The areas inside $countries, but for those that the national projection has itself.
select distinct geo
from ancestors
where list_contains($countries::varchar[], area) and not list_contains($national::varchar[], geo)
;
