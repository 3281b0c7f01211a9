-- All groups of a cohort die at the same rate, so each has the part of the deaths that its exposure gives.
-- Grain: geo, year, sex, background, with the largest residual over ages reached, in persons per 1,000 deaths where
-- there are more. Both the stated deaths and those that the group's populations imply are compared.
-- Someone who enters during the year has from 0.5 to 0.51 times the risk of a resident while that is below 10%, and up
-- to the whole of it otherwise. Where over half die, only the two counts of deaths are compared with each other.
-- Reads: output.background, output.background_component
with
    entry as (
        select geo, year, sex, background, least(age + 1, 100) as age, 'present' as figure, n
        from output.background
        union all
        select geo, year - 1, sex, background, age, 'remaining', n
        from output.background
        union all
        select geo, year, sex, background, if(component = 'births', 0, age), component, n
        from output.background_component
    ),

    cohort as (
        select
            geo,
            year,
            sex,
            background,
            age,
            sum(if(figure = 'present', coalesce(n, 'nan'), 0)) as present,
            sum(
                case when figure in ('births', 'immigrants') then n when figure = 'emigrants' then - n else 0 end
            ) as entered,
            sum(if(figure = 'deaths', n, 0)) as deaths,
            present + entered - sum(if(figure = 'remaining', n, 0)) as implied
        from entry
        where year between $first_year and $last_year - 1
        group by geo, year, sex, background, age
    ),

    whole as (
        select
            geo,
            year,
            sex,
            age,
            sum(present) as all_present,
            sum(entered) as all_entered,
            sum(deaths) as all_deaths,
            all_present + least(all_entered, all_entered / 2) as fewest,
            if(all_deaths < 0.1 * fewest, 0.51, 1) as most_risk
        from cohort
        group by geo, year, sex, age
    ),

    compared as (
        select
            *,
            all_deaths * (present + entered / 2) / (all_present + all_entered / 2) as one_end,
            all_deaths * (present + entered * most_risk) / (all_present + all_entered * most_risk) as other_end,
            if(
                all_deaths < 0.5 * fewest and fewest > 1e-6,
                greatest(least(one_end, other_end) - deaths, deaths - greatest(one_end, other_end), 0),
                0
            )
            / greatest(all_deaths / 1000, 1)
            + abs(implied - deaths) as gap
        from cohort
        inner join whole using (geo, year, sex, age)
    )

select
    cell_name(geo, year, sex) || ', background=' || background || ', age=' || arg_max(age, gap) as cell,
    max(gap) as residual
from compared
group by geo, year, sex, background
