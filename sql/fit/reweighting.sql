-- Reweighting records to margins (CEPAM 2020, "The base population"). `weighted` has a row for each record. A unit has
-- one weight: it is a household, or else a record. The units of an independent fit have consecutive numbers.
-- Reads: ipf_cell, ipf_seed, unit_weight, weighted
-- name: no_numbers
select
    'row ' || (rowid + 1) as cell, printf('%s is not a number, so it cannot be added up', $column::varchar) as problem
from $records
where $column is not null and not coalesce(isfinite(try_cast($column as double)), false)
;

-- name: total_as_n
create or replace table $margin as select * rename ($column as n) from $margin;

-- name: initial
select
    $shared,
    rowid as ipf_record,
    dense_rank() over (order by $by, $unit) - 1 as ipf_unit,
    $unit as ipf_household,
    $weight as n
from $records
;

-- name: mean_weights
-- A member of weight zero, such as a child who was not interviewed, has no weight to take the mean of.
update weighted
set n = mean
from (
    select ipf_unit as unit, favg(nullif(n, 0) order by n) as mean from weighted group by all having min(n) < max(n)
) as uneven
where ipf_unit = uneven.unit
;

-- name: in_several_areas
-- The households that have members in several areas, and whether that is because their numbers start anew in each.
-- Assumed: they do if half of the numbers outside the largest area are repeats.
with
    placed as (select distinct ipf_unit, $area as area, $fit as fit from weighted where $area is not null),
    largest as (
        select max(households) as households
        from (select fit, area, count(*) as households from placed group by all)
        group by fit
    )
select count(*) filter (areas > 1), 2 * (sum(areas) - count(*)) >= sum(areas) - (select sum(households) from largest)
from (select count(*) as areas from placed group by ipf_unit)
;

-- name: by_area
-- A member without an area stays with the household, if its number is in one area alone.
create or replace table weighted as
with
    placed as (
        select
            *,
            if(min($area) over unit = max($area) over unit, null, $area) as ipf_fit
        from weighted
        window unit as (partition by ipf_unit)
    )
select * exclude (ipf_fit) replace (dense_rank() over (order by ipf_unit, ipf_fit) - 1 as ipf_unit)
from placed
order by ipf_record
;

-- name: to_zones
create or replace table weighted as
with
    named as (select *, $name as ipf_fit, if($counts_households, count(*) over (partition by ipf_unit), 1) as ipf_id from weighted),
    held as (select ipf_fit, fsum(n / ipf_id) as total from named group by all),
    wanted as (select $margin_name as ipf_fit, fsum(n::double) as total from $margin group by all)
select named.* exclude (ipf_fit, ipf_id) replace (n * coalesce(wanted.total / nullif(held.total, 0), 1) as n)
from named
inner join held using (ipf_fit)
left join wanted using (ipf_fit)
;

-- name: bounds
create or replace table weighted as select *, n * $lower as ipf_lowest, n * $upper as ipf_highest from weighted;

-- name: divided_households
select 'household ' || min(ipf_household) as cell, $problem as problem
from weighted
group by ipf_unit
having count(distinct $answer) > 1
;

-- name: households
select $columns, ipf_unit, max(n) as n
from weighted
group by ipf_unit
;

-- name: cells
-- The matched records in their order, each with its row in every margin.
select ipf_unit as unit, ipf_cell.n, seed.value, $keys
from ipf_cell
inner join (select ipf_id as cell_id, ipf_unit, $value::double as value from ipf_seed) as seed using (cell_id)
order by cell_id
;

-- name: units
select ipf_unit as unit, max(n) as n, max(ipf_lowest) as lowest, max(ipf_highest) as highest, count(*) as persons
from weighted
group by ipf_unit
;

-- name: fits
select $name, min(ipf_unit), max(ipf_unit)
from weighted
group by 1
order by 2
;

-- name: calibrated
delete from weighted
where $name in (select unnest($failed::varchar[]))
;

update weighted set n = unit_weight.n from unit_weight where ipf_unit = unit_weight.unit;

-- name: spread
-- The spread of the positive weights, and Kish's effective sample size.
select
    $step as step,
    count(*) as records,
    fsum(n) as total,
    min(n) as lowest,
    median(n) as median,
    max(n) as highest,
    stddev_pop(n) / avg(n) as variation,
    pow(fsum(n), 2) / fsum(n * n) as effective_sample
from weighted
where n > 0
;

-- name: result
select $columns
from $records as old
inner join weighted on old.rowid = weighted.ipf_record
order by weighted.ipf_record
