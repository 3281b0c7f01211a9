-- Each age group of a table of persons, with its density and those of the groups that adjoin it.
-- Grain: series, period, age group. Units: persons per year of age; NULL for an open group or where none adjoins.
-- Reads: age_bound, given
with
    bounded as (
        select *, oldest - youngest + 1 as width, value / (oldest - youngest + 1) as density
        from given
        inner join age_bound using (age)
    ),

    flanked as (
        select
            *,
            lag({'oldest':coalesce(oldest, 999), 'width':width, 'density':density}) over by_age as younger,
            lead({'youngest':youngest, 'width':width, 'density':density}) over by_age as older
        from bounded
        window by_age as (partition by series, year, last_year order by youngest, oldest)
    )

select
    * exclude (younger, older),
    coalesce(younger.oldest >= youngest, false) as overlaps_younger,
    younger.width as younger_width,
    if(younger.oldest = youngest - 1, younger.density, null) as younger_density,
    older.width as older_width,
    if(older.youngest = oldest + 1, older.density, null) as older_density
from flanked
