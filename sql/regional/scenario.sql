-- Cells and rates with the columns of an input table, so that a scenario's changes can be made to them.
-- $others are that table's further columns, as NULL.
-- Reads: changed, input.national_projection, regional.rate
-- name: national_cells
select geo, year, sex, age::integer as age, $others
from (select distinct geo, year from input.national_projection)
cross join (values ('F'), ('M')) as sexes(sex)
cross join range(101) as ages(age)
;

-- name: rates
-- A year's $rate, times the $unit that gives the table's $value. Grain: region, sex, age reached.
select
    cell,
    part,
    geo::varchar as geo,
    $year as year,
    sex::varchar as sex,
    age::integer as age,
    own.$rate * $unit as $value,
    $others
from
    (
        select cell, sex, age, generate_subscripts(geos, 1) as part, unnest(geos) as geo, unnest(regions) as own
        from regional.rate
        where sex = 'F' or not $is_of_women
    )
;

-- name: keep_changes
-- A probability of dying stays at 1 or below.
with listed as (select cell, list($value order by part) as changed from changed group by cell)

select
    rate.* replace (
        list_transform(
            regions,
            lambda own,
            i:struct_update(
                own, $rate := least(if(changed is not null and $unit > 0, changed[i] / $unit, own.$rate), $most)
            )
        ) as regions
    )
from regional.rate as rate
left join listed using (cell)
;
