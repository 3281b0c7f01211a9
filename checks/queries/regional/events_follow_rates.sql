-- Each region has the part of its country's births, deaths and emigrants that its rates and its population give.
-- Grain: geo, year, sex, with the largest residual over ages reached and $components. The residual is in units of what
-- whole persons allow: one for each rounding, and for births 1% more, since the women's exposure is found from rounded
-- rates. A cohort of the country is passed over where a region could run out of people, or it has under four events.
-- The years are those from $first_year to $last_year of a run from $start, which has $areas regions and countries.
-- Reads: output.component, output.population, output.region, output.regional_assumption
with
    -- Cohorts are numbered by year, sex, age and area, since DuckDB groups and joins dense numbers much faster.
    area as materialized(
        select geo, country, (row_number() over (order by geo) - 1)::integer as area
        from
            (
                select geo, country
                from output.region
                union
                select country, null
                from output.region
            )
    ),

    entry as (
        select geo, year, sex, if(age < 100, age + 1, 100) as age, n as entering
        from output.population
        union all by name
        select
            geo,
            year,
            if(component = 'births', 'F', sex) as sex,
            age,
            if(component = 'births', n, 0) as births,
            if(component = 'deaths', n, 0) as deaths,
            if(component = 'immigrants', n, 0) as immigrants,
            if(component = 'emigrants', n, 0) as emigrants
        from output.component
        union all by name
        select geo, year, sex, 0 as age, n as entering
        from output.component
        where component = 'births'
    ),

    numbered as (
        select entry.*, ((year::integer - $first_year) * 202 + if(sex = 'M', 101, 0) + age) * $areas + area as number
        from entry
        inner join area using (geo)
        where year between $first_year and $last_year - 1 and age between 0 and 100
    ),

    -- The remainder changes no number, but tells DuckDB their range.
    cohort as materialized(
        select
            abs(number % (($last_year - $first_year) * 202 * $areas)) as cohort,
            divide(cohort, $areas) as cell,
            cohort % $areas as area,
            coalesce(sum(entering), 0) as entering,
            coalesce(sum(births), 0) as births,
            coalesce(sum(deaths), 0) as deaths,
            coalesce(sum(immigrants), 0) as immigrants,
            coalesce(sum(emigrants), 0) as emigrants
        from numbered
        group by cohort
    ),

    country as (
        select geo as country, area, row_number() over (order by geo) - 1 as nation from area where country is null
    ),

    nation as (
        select cohort.*, nation * ($last_year - $first_year) * 202 + cell as national_cell
        from cohort
        inner join country using (area)
    ),

    assumed as (
        select assumption.*, nation, (if(sex = 'M', 101, 0) + age) * $areas + area.area as place
        from output.regional_assumption as assumption
        inner join area using (geo)
        inner join country using (country)
    ),

    -- `kept` is the part of the first year's differences from the country that is left.
    weighted as materialized(
        select
            own.*,
            national_cell,
            nation.births as all_births,
            nation.deaths as all_deaths,
            nation.emigrants as all_emigrants,
            greatest(1 - ($first_year + divide(own.cell, 202) - $start) / ($convergence_year - $start), 0) as kept,
            own.entering * (1 + kept * (mortality_ratio - 1)) as dying,
            own.entering * (1 + kept * (emigration_ratio - 1)) as leaving,
            own.entering * (1 + kept * (immigration_ratio - 1)) as arriving,
            own.entering * kept * out_probability as moving,
            (nation.immigrants * arriving - nation.deaths * dying - nation.emigrants * leaving)
            / greatest(nation.entering, 1) as growth,
            (1 + kept * (coalesce(fertility_ratio, 1) - 1))
            * (own.entering + greatest(own.entering + growth, 0)) as bearing,
            (nation.deaths + 3) * dying > (nation.entering - 1) * own.entering and own.entering > 0 as is_dying_out
        from cohort as own
        inner join assumed on own.cohort % (202 * $areas) = place
        inner join nation on assumed.nation * ($last_year - $first_year) * 202 + own.cell = national_cell
    ),

    whole as (
        select
            national_cell,
            any_value(all_births) / nullif(sum(bearing), 0) as birth_scale,
            any_value(all_deaths) / nullif(sum(dying), 0) as death_scale,
            any_value(all_emigrants) / nullif(sum(leaving), 0) as leaving_scale,
            bool_or(is_dying_out) or death_scale * max(dying / greatest(entering, 1)) > 1 as caps_deaths,
            leaving_scale * max(leaving / greatest(entering - deaths, 1e-9)) > 1 as caps_emigrants
        from weighted
        group by national_cell
    ),

    compared as (
        select
            area,
            divide(cell, 101) as year_and_sex,
            cell % 101 as age,
            if(
                list_contains($components, 'births') and all_births > 3 and age > 0,
                abs(births - bearing * birth_scale) / (3 + 0.01 * births),
                0
            ) as of_births,
            if(
                list_contains($components, 'deaths') and all_deaths > 3 and not caps_deaths,
                abs(deaths - dying * death_scale) / 1.01,
                0
            ) as of_deaths,
            if(
                list_contains($components, 'emigrants')
                and all_emigrants not between 1
                and 3
                and not caps_emigrants
                and leaving * leaving_scale + moving + 1 <= entering - deaths,
                abs(emigrants - leaving * leaving_scale - moving) / 2.01,
                0
            ) as of_emigrants,
            if(
                isfinite(bearing + dying + leaving + moving), greatest(of_births, of_deaths, of_emigrants, 0), 'nan'
            ) as gap
        from weighted
        inner join whole using (national_cell)
    ),

    worst as (
        select
            area,
            year_and_sex,
            arg_max(age, gap) as age,
            arg_max(
                case gap when of_deaths then 'deaths' when of_births then 'births' else 'emigrants' end, gap
            ) as what,
            max(gap) as residual
        from compared
        group by area, year_and_sex
    )

select
    concat_ws(
        ', ',
        cell_name(geo, $first_year + divide(year_and_sex, 2), if(year_and_sex % 2 = 0, 'F', 'M')),
        'age=' || age,
        what
    ) as cell,
    residual
from worst
inner join area using (area)
