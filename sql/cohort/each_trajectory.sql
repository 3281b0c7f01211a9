-- What is kept of each trajectory of a block, from the lists of the step.
-- Reads: cohort.fertility, cohort.member, cohort.mortality, cohort.period, cohort.stock, cohort.stratum
-- Reads: output.indicator, output.replicate_indicator, output.replicate_total, prepared.immigration
-- Reads: prepared.population
-- name: death_rates
-- Grain: replicate, geo, year, sex; a list by completed age.
select trajectory as replicate, geo, year, sex, on_path(at_first, change, t) as oldest_first
from
    (
        select
            *,
            unnest(range(first_year, last_year + 1))::integer as year,
            (year - first_year) / greatest(last_year - first_year, 1) as t
        from
            (
                select cell.*, list_reverse(at_first) as at_first, list_reverse(change) as change
                from ((select distinct trajectory, geo, sex from cohort.stratum) cross join cohort.period) as cell
                inner join cohort.mortality as mortality on cell.first_year = mortality.first_year and $same
            )
    )
;

-- name: total_fertility
-- Grain: replicate, geo, year.
select
    trajectory as replicate,
    geo,
    year,
    'tfr' as indicator,
    greatest(at_first + change * (year - first_year) / greatest(last_year - first_year, 1), 0) as value
from
    (
        select
            cell.*,
            coalesce(list_sum(at_first), 0) as at_first,
            coalesce(list_sum(change), 0) as change,
            unnest(range(cell.first_year, last_year + 1))::integer as year
        from ((select distinct trajectory, geo from cohort.stratum) cross join cohort.period) as cell
        left join cohort.fertility as fertility on cell.first_year = fertility.first_year and $same
    )
;

-- name: composition
-- Grain: replicate, geo, year, sex, completed age, education.
select trajectory as replicate, geo, year, sex, age, education, exact_sum(n) as n
from (select year, member, unnest(range(len(present) - 1)) as age, unnest(present[2:]) as n from cohort.stock)
inner join cohort.member using (member)
group by all
;

-- name: keep
-- Each trajectory's totals. Grain: replicate, geo, year.
create or replace table cohort.persons as
select trajectory as replicate, geo, year, exact_sum(n) as n, exact_sum(working_age) as working_age
from (
    select
        year,
        member,
        list_inner_product(present, list_resize([]::double[], len(present), 1)) as n,
        list_sum(present[17:66]) as working_age
    from cohort.stock
)
inner join cohort.member using (member)
group by all;

insert into output.replicate_total by name from cohort.persons where not $keeps_cells;

insert into output.replicate_indicator by name
select replicate, geo, year, indicator, value from output.indicator
union all
select replicate, geo, year, 'adr', (n - working_age) / working_age from cohort.persons where working_age > 0;

delete from output.indicator
;

-- The block's part of the mean base population and arrivals that the prepared inputs ask for.
create or replace table cohort.control_total as
select geo, year, sex, 'population' as total, exact_sum(n) * $of_block as n
from prepared.population
group by all
union all
select geo, year, sex, 'arrivals', exact_sum(if(trajectory is null, n, 0)) * $of_block + exact_sum(if(trajectory is null, 0, n)) * $of_one
from prepared.immigration
where year < $last_year
group by all
;

-- name: is_one_kind
select count(distinct(birthplace, education)) = 1
from cohort.member
;

-- name: persons
-- Grain: replicate, geo, year, sex; a list by age reached.
select trajectory as replicate, geo, year, sex, sum_of(list(present order by member)) as present
from cohort.stock
inner join cohort.member using (member)
group by all
;

-- name: persons_of_one_kind
select trajectory as replicate, geo, year, sex, present
from cohort.stock
inner join cohort.member using (member)
;

-- name: population
select replicate, geo, year, sex, unnest(range(101)) as age, unnest(closed_at_100(present)) as n
from $persons
;

-- name: cells
-- Seven digits are enough for quantiles, and take half the room.
select replicate, geo, sex, closed_at_100(present)::float[] as ages
from $persons
where year = $year
;
