-- The series that complete/covariate.sql interpolates, and what becomes of them.
-- Reads: cell, input.flow_association, input.flow_covariate, input.flow_pair_covariate, interpolated
-- name: other_years
-- The harmonised figures of each flow that lacks one in some year. Persons per year.
select origin, destination, year, last_year, 'flow' as covariate, n as value
from cell
semi join (from cell where n is null) using (origin, destination)
where n is not null
;

-- name: carry
update cell
set carried = greatest(value, at_least)
from interpolated
where
    (cell.origin, cell.destination, cell.year) = (interpolated.origin, interpolated.destination, interpolated.year)
    and n is null
    and with_missing is null
;

-- name: area_covariates
select coalesce(geo, '') as origin, '' as destination, year, last_year, covariate, value
from input.flow_covariate
;

-- name: pair_covariates
select coalesce(origin, '') as origin, coalesce(destination, '') as destination, year, last_year, covariate, value
from input.flow_pair_covariate
;

-- name: associations
select
    coalesce(origin, '') as origin,
    coalesce(destination, '') as destination,
    year,
    last_year,
    measure as covariate,
    value
from input.flow_association
;

-- name: pairs
-- Each flow within the system with its offset (equation 1), which is 1 if none are given, and any given association.
-- Grain: origin, destination, year.
create or replace table pair as
with
    own as (
        select
            origin,
            destination,
            year,
            max(value) filter (covariate = 'offset') as pattern,
            max(value) filter (covariate = 'association') as association
        from interpolated
        where covariate <> 'flow'
        group by all
    )
select
    origin,
    destination,
    year,
    n,
    carried,
    if(exists (from input.flow_association where measure = 'offset'), coalesce(own.pattern, general.pattern), 1) as pattern,
    coalesce(own.association, general.association) as association
from cell
left join own using (origin, destination, year)
left join (select year, pattern, association from own where origin = '') as general using (year)
where is_inside
;

-- name: bad_associations
select flow_name(origin, destination, null) as cell, 'give both origin and destination, or neither' as problem
from input.flow_association
where (origin is null) <> (destination is null)
union
select
    flow_name(origin, destination, null),
    'the offset is missing; a row that names no area gives one for all other pairs'
from pair
where pattern is null
