-- The cells in which someone can be at risk. Grain: geo, year, sex, age.
-- A cohort is counted from the year in which it can first be in an area: in the base, by arrival or by birth there,
-- or anywhere at all if the area is a destination.
-- Reads: prepared.destination, prepared.fertility, prepared.immigration, prepared.net_migration, prepared.population
-- Reads: prepared.sex_ratio
with
    arrival as (
        select geo, year, sex, age
        from prepared.immigration
        where n > 0
        union
        select geo, year, sex, age
        from prepared.net_migration
        where n > 0
    ),

    entry as (
        select geo, sex, year - age - 1 as cohort, year as since
        from prepared.population
        where n > 0
        union
        select geo, sex, unnest([year - age - 1, year - age]), year
        from arrival
        union
        select geo, unnest(if(ratio > 0, ['F', 'M'], ['F'])), year, year
        from (select distinct geo, year from prepared.fertility where rate > 0)
        inner join prepared.sex_ratio using (geo, year)
    ),

    present as (
        select *
        from entry
        union
        select destination, sex, cohort, since
        from (select distinct sex, cohort, since from entry)
        cross join (select distinct destination from prepared.destination where share > 0 and destination != 'world')
    ),

    lived as (
        select geo, sex, cohort, unnest(range(min(since), $last_year)) as year from present group by geo, sex, cohort
    )

select distinct geo, year, sex, least(age, $top_age) as age
from (select *, unnest([year - cohort - 1, year - cohort]) as age from lived)
where age >= 0
