-- Small look-ups of the cohort step.
-- Reads: cohort.arrival, cohort.counted, cohort.fertility, cohort.member, cohort.moved, cohort.risk, cohort.round
-- Reads: cohort.route, output.capped, prepared.level
-- name: lists
-- Whether the run has each of the lists that the step can do without.
select
    count(death_change) > 0 as death_change,
    count(fertility) > 0 as fertility,
    count(fertility_change) > 0 as fertility_change,
    count(departure) > 0 as departure,
    count(departure_change) > 0 as departure_change,
    count(net) > 0 as net,
    count(net_change) > 0 as net_change,
    count(net) > 0 and (select count(distinct(birthplace, education)) > 1 from cohort.member) as shares,
    exists (from cohort.arrival) as arrived,
    exists (from cohort.route) as moved_in,
    exists (from cohort.route) as all_in
from cohort.risk
;

-- name: single_years
select label::integer as first_year, label::integer as last_year
from prepared.level
where axis = 'year'
;

-- name: ages_of_mothers
-- The lowest and the highest age reached at which anyone bears children.
select coalesce(min(age), 1), coalesce(max(age) + 1, 1)
from
    (
        select unnest(range(len(at_first))) as age, unnest(at_first) as rate, unnest(change) as change
        from cohort.fertility
    )
where rate != 0 or change != 0
;

-- name: no_moves
from cohort.moved
where false
;

-- name: movers
select coalesce(exact_sum(movers), 0)
from cohort.round
;

-- name: last_round
from cohort.round
;

-- name: composition
select replicate, geo, year, sex, age, education, exact_sum(n) as n
from cohort.counted
group by all
;

-- name: capped
select count(*), sum(wanted - taken)
from output.capped
;
