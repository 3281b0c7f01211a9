-- Means and intervals over the replicates of a microsimulation, or the trajectories of a cohort run.
--
-- The 97.5% point of Student's t: exact up to three degrees of freedom, then within 0.1% by the series of
-- Abramowitz and Stegun (26.7.5).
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
select run, null, geo, year, sex, age, n from output.population
anti join output.replicate_population using (run)
anti join output.replicate_total using (run);

comment on view output.each_population is 'The population of every replicate or trajectory; replicate is NULL for a run that has one. A run with too many trajectories to keep has no rows.';

create or replace view output.each_total as
select run, replicate, geo, year, sum(n) as n, sum(n) filter (age between 15 and 64) as working_age
from output.each_population
group by all
union all
select run, replicate, geo, year, n, working_age from output.replicate_total;

comment on view output.each_total is 'The total population of every replicate or trajectory; replicate is NULL for a run that has one.';
comment on column output.each_total.working_age is 'Persons aged 15-64.';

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
)
union all
select run, geo, year, sex, age, n, se, lower, upper, p10, median, p90, replicates
from output.population_quantile
inner join output.population using (run, geo, year, sex, age);

comment on view output.population_interval is 'output.population with standard errors, intervals and quantiles.';
comment on column output.population_interval.age is 'Completed age; 100 stands for 100 and over.';

create or replace view output.total_interval as
select * rename (mean as n)
from (
    select * exclude (spread), unnest(spread)
    from (
        select run, geo, year, spread_of(n, any_value(model) = 'micro') as spread
        from output.each_total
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
