-- Each indicator is a number, and is what the run's other tables give (relative difference).
-- Grain: geo, year, indicator. An indicator that the tables call for must be there.
-- With replicates an indicator is the mean of theirs, and the breakdown, which is a mean too, does not give it.
-- Reads: output.breakdown, output.expected_indicator, output.indicator, output.population, output.replicate_indicator
-- Reads: output.replicate_population, output.replicate_total
with
    persons as (
        select replicate, geo, year, age, n
        from output.replicate_population
        union all
        select 1, geo, year, age, n
        from output.population
        where not exists (from output.replicate_population) and not exists (from output.replicate_total)
    ),

    dependency as (
        select
            geo,
            year,
            sum(if(age < 15 or age >= 65, n, 0)) as dependent,
            sum(n) filter (age between 15 and 64) as others
        from persons
        group by replicate, geo, year
        union all
        select geo, year, n - working_age, working_age
        from output.replicate_total
    ),

    counted as (
        select
            geo,
            year,
            sum(if(category = 'inactive', 0, n)) filter (dimension = 'labour_status') as active,
            sum(n) filter (dimension = 'labour_status') - active as inactive,
            sum(if(category = 'native', 0, n)) filter (dimension = 'birth_group') as born_abroad,
            sum(n) filter (dimension = 'birth_group') as residents,
            exists (from output.replicate_population) as has_replicates
        from output.breakdown
        where dimension in ('labour_status', 'birth_group')
        group by geo, year
    ),

    derived as (
        select geo, year, 'adr' as indicator, avg(dependent / others) as value
        from dependency
        where others > 0
        group by all
        union all
        select geo, year, 'labour_force', active
        from counted
        where active > 0 and not has_replicates
        union all
        select geo, year, 'lfdr', inactive / active
        from counted
        where active > 0 and not has_replicates
        union all
        select geo, year, 'share_born_abroad', born_abroad / residents
        from counted
        where residents > 0 and not has_replicates
        union all
        select geo, year, indicator, avg(coalesce(value, 'nan'))
        from output.replicate_indicator
        group by all
    ),

    limits as (
        select geo, year, indicator, value as lowest, value as highest
        from derived
        union all
        select geo, year, indicator, min(value), max(value)
        from output.expected_indicator
        group by all
    )

select
    cell_name(geo, year, null) || ', ' || indicator as cell,
    max(
        if(
            isfinite(value + coalesce(lowest + highest, 0)) and value >= 0,
            greatest(lowest - value, value - highest, 0) / greatest(value, 1),
            'nan'
        )
    ) as residual
from output.indicator
full join limits using (geo, year, indicator)
group by geo, year, indicator
union all
select 'the mean of the replicates'' populations', max(gap)
from
    (
        select abs(sum(n)) / greatest(max(n), 1) as gap
        from
            (
                select geo, year, sex, n
                from output.population
                where exists (from output.replicate_population)
                union all
                select
                    geo,
                    year,
                    sex,
                    - coalesce(n, 'nan') / (select count(distinct replicate) from output.replicate_population)
                from output.replicate_population
            )
        group by geo, year, sex
    )
having count(*) > 0
union all
select 'a run without indicators', 0
where exists (from output.population) and not exists (from output.indicator)
