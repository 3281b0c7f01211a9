-- Mortality and fertility do not double or halve from one given year to the next. The residual is the factor.
-- Grain: table, geo, year. It compares the ages that both years give, so that a change of age groups is no jump.
-- Years that are more than five apart are not compared, nor is a year that another has succeeded by $since.
-- Reads: input.fertility, input.mortality
with
    given as (
        select 'mortality' as table_name, geo, year, hash(sex, age, education, trajectory, scenario) as series, rate
        from input.mortality
        union all
        select 'fertility', geo, year, hash(age, education, trajectory, scenario), rate
        from input.fertility
    ),

    step as (
        select *, lag(year) over by_year as earlier_year, lead(year) over by_year as later_year
        from (select distinct table_name, geo, year from given where year is not null)
        where geo is null or (len($areas::varchar[]) = 0 or list_contains($areas::varchar[], geo))
        window by_year as (partition by table_name, geo order by year)
        qualify coalesce(later_year > $since, true)
    ),

    compared as (
        select step.*, sum(later.rate) / sum(earlier.rate) as factor
        from step
        inner join
            given as later
            on later.table_name = step.table_name
            and later.geo is not distinct from step.geo
            and later.year = step.year
        inner join
            given as earlier
            on earlier.table_name = later.table_name
            and earlier.geo is not distinct from later.geo
            and earlier.series = later.series
            and earlier.year = step.earlier_year
        where step.year - step.earlier_year <= 5
        group by all
        having sum(later.rate) > 0 and sum(earlier.rate) > 0
    )

select
    printf('%s (%s): %.3g times the level of %d', table_name, cell_name(geo, year, null), factor, earlier_year) as cell,
    greatest(factor, 1 / factor) as residual
from compared
