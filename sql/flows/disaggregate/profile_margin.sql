-- Each area's migrants by one or two of age, sex and citizenship, from the least detailed of its tables that has
-- them, unless it holds under half as many as another, as rows of unknown age do.
-- A group that a table omits is zero. A table of zeros counts as missing. A year of the matrix without
-- a table takes the area's nearest, or the earlier of two (`from_year`), so that every year pools the same areas.
-- Grain: kept (the letters of the dimensions), direction, geo, year, sex, age, citizenship. Persons per year.
-- Reads: calendar, level, profile
with
    wanted as (select unnest(['A', 'S', 'C', 'AS', 'AC', 'SC']) as kept),
    summed as (
        select
            kept,
            profile.* exclude (sex, age, citizenship, value),
            if('S' in kept, profile.sex, null) as sex,
            if('A' in kept, profile.age, null) as age,
            if('C' in kept, profile.citizenship, null) as citizenship,
            sum(value order by value) as n
        from profile
        inner join wanted on contains(letters, kept[1]) and contains(letters, kept[-1])
        where not ('C' in kept and is_unknown(profile.citizenship))
        group by all
    ),
    sizes as (
        select kept, direction, geo, year, letters, sum(n order by n) as size from summed where n > 0 group by all
    ),
    chosen as (
        select kept, direction, geo, year, first(letters order by length(letters), letters) as letters
        from (from sizes qualify size >= max(size) over (partition by kept, direction, geo, year) / 2)
        group by all
    ),
    nearest as (
        select kept, direction, geo, calendar_year as year, chosen.year as from_year, letters
        from chosen
        cross join calendar
        qualify
            row_number() over (
                partition by kept, direction, geo, calendar_year order by abs(chosen.year - calendar_year), chosen.year
            )
            = 1
    ),
    cells as (
        select nearest.*, sexes.level as sex, ages.level as age, citizenships.level as citizenship
        from nearest
        left join level as sexes on sexes.letter = if('S' in kept, 'S', '')
        left join level as ages on ages.letter = if('A' in kept, 'A', '')
        left join level as citizenships on citizenships.letter = if('C' in kept, 'C', '')
    ),
    figures as (select (kept, letters, direction, geo, year, sex, age, citizenship) as cell, n from summed)
select cells.* exclude (letters), coalesce(n, 0) as n
from cells
left join figures on cell is not distinct from (kept, letters, direction, geo, from_year, sex, age, citizenship)
