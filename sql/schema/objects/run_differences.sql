-- Differences between two finished runs. Builds on intervals.sql.
create or replace macro known_run(name) as
if(name in (select run from meta.run where status = 'done'), name, error('There is no finished run named ' || name));

comment on macro known_run is 'The name of a finished run, or an error if there is none.';

create or replace macro compare(run_a, run_b, by_area := true) as table
with
    measured as (
        select run, replicate, if(by_area, geo, null) as geo, year, 'population' as measure, sum(n) as value
        from output.each_total
        where run in (run_a, run_b)
        group by all
        union all
        select run, replicate, geo, year, indicator, value
        from output.each_indicator
        where run in (run_a, run_b) and by_area
    ),

    paired as (
        select
            a.geo,
            a.year,
            a.measure,
            avg(a.value) as a,
            avg(b.value) as b,
            spread_of(b.value - a.value, bool_or(a.model = 'micro' or b.model = 'micro')) as spread,
            bool_or((a.model = 'micro' and a.replicate is null) or (b.model = 'micro' and b.replicate is null)) as is_blind
        from (from measured inner join meta.run using (run) where run = known_run(run_a)) as a
        inner join
            (from measured inner join meta.run using (run) where run = known_run(run_b)) as b
            on a.geo is not distinct from b.geo and a.year = b.year and a.measure = b.measure
            and coalesce(a.replicate = b.replicate, true)
        group by a.geo, a.year, a.measure
    )

select
    geo,
    year,
    measure,
    a,
    b,
    spread.mean as difference,
    if(is_blind, null, spread.se) as se,
    if(is_blind, null, spread.lower) as lower,
    if(is_blind, null, spread.upper) as upper,
    spread.replicates as replicates
from paired
order by measure, geo, year;

comment on macro table compare is 'Run b less run a, for the population and each indicator, with standard errors from pairs of replicates. With by_area := false, the population of all areas together.';

create or replace macro migration_effects(with_migration, without_migration) as table
with
    step as (
        select
            geo,
            year_end as year,
            sum(sign * population_end) as total,
            sum(sign * (immigrants - emigrants)) as migrated,
            sum(sign * (births - deaths)) as grown
        from output.balance
        inner join (select known_run(with_migration) as run, 1 as sign union all select known_run(without_migration), -1) using (run)
        group by all
    )

select
    geo,
    year,
    total,
    sum(migrated) over (partition by geo order by year) as direct,
    sum(grown) over (partition by geo order by year) as indirect
from step
order by geo, year;

comment on macro table migration_effects is 'What migration adds to each area: directly, as net migrants, and indirectly, through births and deaths. The runs must have the same start and steps.';
