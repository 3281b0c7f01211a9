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
select cell, part, geo, $year as year, sex, age, $rate * $unit as $value, $others
from
    (
        select
            cell,
            sex::varchar as sex,
            age::integer as age,
            generate_subscripts(geos, 1) as part,
            unnest(geos)::varchar as geo,
            unnest(entering) as persons,
            unnest($rate) as $rate
        from regional.rate
        where sex = 'F' or not $is_of_women
    )
;

-- name: keep_changes
-- The rates with the changed values, but none above $most.
with listed as (select cell, list($value order by part) as changed from changed group by cell)

select
    rate.* replace (
        list_transform(
            entering, lambda persons, i:least(coalesce(changed[i] / nullif($unit, 0), $rate[i]), $most)
        ) as $rate
    )
from regional.rate as rate
left join listed using (cell)
;
