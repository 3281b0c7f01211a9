-- Means and intervals over the replicates of a microsimulation, or the trajectories of a cohort run.
--
-- The 97.5% point of Student's t: exact up to three degrees of freedom, then within 0.1% by the series of Abramowitz
-- and
-- Stegun (26.7.5).
create or replace macro student_t975(degrees) as
case
    when degrees < 1 then null
    when degrees <= 3 then [12.706205, 4.302653, 3.182446][degrees::integer]
    else 1.959964 + 2.372272 / degrees + 2.822499 / degrees ** 2 + 2.555850 / degrees ** 3 + 1.589534 / degrees ** 4
end;

comment on macro student_t975 is 'The multiple of a standard error that gives a 95% interval, at these degrees of freedom.';

create or replace macro spread_of(x, is_sample) as
{
    'mean': avg(x),
    'se': stddev_samp(x) / sqrt(count(x)),
    'lower': case
        when count(x) = 1 then null
        when is_sample then avg(x) - student_t975(count(x) - 1) * stddev_samp(x) / sqrt(count(x))
        else quantile_cont(x, 0.025)
    end,
    'upper': case
        when count(x) = 1 then null
        when is_sample then avg(x) + student_t975(count(x) - 1) * stddev_samp(x) / sqrt(count(x))
        else quantile_cont(x, 0.975)
    end,
    'p10': quantile_cont(x, 0.1),
    'median': quantile_cont(x, 0.5),
    'p90': quantile_cont(x, 0.9),
    'replicates': count(x)
};

comment on macro spread_of is 'An aggregate: the mean, its standard error, a 95% interval and quantiles. The interval is that of the mean if is_sample, and else that of the values.';

create or replace view output.each_population as
select run, replicate, geo, year, sex, age, n from output.replicate_population
union all
select run, null, geo, year, sex, age, n from output.population anti join output.replicate_population using (run);

comment on view output.each_population is 'The population of every replicate or trajectory; replicate is NULL for a run that has one.';

create or replace view output.each_indicator as
select run, replicate, geo, year, indicator, value from output.replicate_indicator
union all
select run, null, geo, year, indicator, value from output.indicator anti join output.replicate_indicator using (run);

comment on view output.each_indicator is 'The indicators of every replicate or trajectory; replicate is NULL for a run that has one.';

create or replace view output.population_interval as
select * rename (mean as n)
from (
    select * exclude (spread), unnest(spread)
    from (
        select run, geo, year, sex, age, spread_of(n, any_value(model) = 'micro') as spread
        from output.each_population inner join (select run, model from meta.run) using (run)
        group by run, geo, year, sex, age
    )
);

comment on view output.population_interval is 'output.population with standard errors, intervals and quantiles.';
comment on column output.population_interval.age is 'Completed age; 100 stands for 100 and over.';

create or replace view output.total_interval as
select * rename (mean as n)
from (
    select * exclude (spread), unnest(spread)
    from (
        select run, geo, year, spread_of(n, any_value(model) = 'micro') as spread
        from (select run, replicate, geo, year, sum(n) as n from output.each_population group by all)
        inner join (select run, model from meta.run) using (run)
        group by run, geo, year
    )
);

comment on view output.total_interval is 'The total population of each area and year, with standard errors, intervals and quantiles.';

create or replace view output.indicator_interval as
select * rename (mean as value)
from (
    select * exclude (spread), unnest(spread)
    from (
        select run, geo, year, indicator, spread_of(value, any_value(model) = 'micro') as spread
        from output.each_indicator inner join (select run, model from meta.run) using (run)
        group by run, geo, year, indicator
    )
);

comment on view output.indicator_interval is 'output.indicator with standard errors, intervals and quantiles.';
comment on column output.indicator_interval.value is 'The mean over replicates or trajectories.';

create or replace macro known_run(name) as
if(name in (select run from meta.run where status = 'done'), name, error('There is no finished run named ' || name));

comment on macro known_run is 'The name of a finished run, or an error if there is none.';

create or replace macro compare(run_a, run_b, by_area := true) as table
with
    measured as (
        select run, replicate, if(by_area, geo, null) as geo, year, 'population' as measure, sum(n) as value
        from output.each_population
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
