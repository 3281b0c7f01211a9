-- The events that the prepared rates and flows give on the population and the entrants of the output.
-- Grain: replicate, geo, year, sex, broad age, component. Units: persons.
-- It serves the checks, and so uses nothing of the models' steps, not even their macros for years lived.
--
-- What the output does not tell is taken at its two extremes: the subgroup of an entrant, who has left since the last
-- count, and when in the year an actor entered. `booked` holds the migrants that are counts and follow no rate.
-- Reads: booked, output.component, output.move, output.population, prepared.sex_ratio, range_of_births
-- Reads: range_of_deaths, range_of_emigrants
with
    entry as (
        select replicate, geo, year, sex, least(age + 1, 100) as age, n as present
        from output.population
        where n > 0
        union all by name
        select
            replicate,
            geo,
            year,
            sex,
            if(component = 'births', 0, age) as age,
            if(component = 'births', n, 0) as born,
            if(component = 'immigrants', n, 0) as immigrants,
            if(component in ('deaths', 'emigrants'), n, 0) as exits
        from output.component
        union all by name
        from booked
    ),

    cohort as (
        select
            replicate, geo, year, sex, age, coalesce(exact_sum(columns(* exclude (replicate, geo, year, sex, age))), 0)
        from entry
        where year >= $first_year and year < $last_year
        group by replicate, geo, year, sex, age
    ),

    received as (
        select coalesce(replicate, 1) as replicate, geo, year, sex, moves_in, max(moves_in) over area > 0 as has_movers
        from output.move
        window area as (partition by replicate, geo, year)
    ),

    -- A cohort can be short of net emigrants only if they are as many as its survivors.
    at_risk as (
        select
            cohort.*,
            moves_in,
            deaths,
            emigrants,
            births,
            deaths.lowest + emigrants.lowest as least_hazard,
            deaths.highest + emigrants.highest as most_hazard,
            wanted - if(age = 100 or wanted >= present * exp(- most_hazard) * 0.999, cut, 0) as taken,
            greatest(immigrants - added, 0) + born as entered,
            $is_sampled or has_movers or (age = 0 and coalesce(mothers.highest, 0) > 0) as may_be_late,
            if($has_gaps, to_persons(sum(to_units(exits)) over since_count) - exits, 0) as gone
        from cohort
        inner join received using (replicate, geo, year, sex)
        left join range_of_deaths as deaths using (replicate, geo, year, sex, age)
        left join range_of_emigrants as emigrants using (replicate, geo, year, sex, age)
        left join range_of_births as births using (replicate, geo, year, sex, age)
        left join
            (select replicate, geo, year, highest from range_of_births where age = 0) as mothers using (
                replicate, geo, year
            )
        window
            since_count as (
                partition by
                    replicate,
                    geo,
                    sex,
                    year - age,
                    list_max(list_filter($counts::integer[], lambda counted:counted <= year))
                order by year
                rows unbounded preceding
            )
    ),

    -- Years lived by someone present on 1 January (`whole`), and by someone who enters at any moment (`rest`).
    -- The last entrants of the cohort model's year can only die. Actors arrive from outside evenly over the year, so
    -- those who reach one age in it have on average between a third and two thirds of it left.
    exposed as (
        select
            *,
            greatest(least_hazard, 1e-5) as slow,
            greatest(most_hazard, 1e-5) as fast,
            greatest(if(may_be_late, deaths.lowest, least_hazard), 1e-5) as slow_entrant,
            (1 - exp(- slow)) / slow as most_whole,
            (1 - exp(- fast)) / fast as least_whole,
            (1 - most_whole) / slow as most_rest,
            (1 - least_whole) / fast as least_rest,
            if(
                $is_sampled, most_whole, (slow_entrant - 1 + exp(- slow_entrant)) / pow(slow_entrant, 2)
            ) as most_entrant,
            if($is_sampled, most_whole - (1 - exp(- slow * 2 / 3)) / slow, 0) as arrival_lacks,
            present * (most_hazard - least_hazard)
            - greatest(deaths.below - gone * (deaths.highest - deaths.lowest), 0)
            - greatest(emigrants.below - gone * (emigrants.highest - emigrants.lowest), 0) as further_hazard
        from at_risk
    ),

    risk as (
        select
            *,
            unnest(['deaths', 'emigrants', 'births']) as component,
            unnest(
                [
                    [deaths.lowest, deaths.highest, deaths.above, deaths.below],
                    [emigrants.lowest, emigrants.highest, emigrants.above, emigrants.below],
                    [births.lowest, births.highest, births.above, births.below]
                ]
            ) as own
        from exposed
    ),

    -- A further hazard shortens a year by at most half of itself.
    by_rate as (
        select
            replicate,
            geo,
            year,
            sex,
            age,
            component,
            own[1] as low,
            own[2] as high,
            present * low + greatest(own[3] - gone * (high - low), 0) as least_sum,
            present * high - greatest(own[4] - gone * (high - low), 0) as most_sum,
            case
                when $is_sampled
                then (born + 2 * arrivals) / 3
                when may_be_late and component != 'deaths'
                then 0
                else entered
            end as surely_exposed,
            if(component = 'emigrants', taken + removed, 0) as given,
            given + greatest(
                greatest(least_sum * least_whole, least_sum * most_whole - high * further_hazard / 2)
                + low * surely_exposed * least_rest
                - high * taken * most_rest,
                0
            ) as lowest,
            given
            + most_sum * most_whole
            + high * (entered * most_entrant - least(arrivals, entered) * arrival_lacks)
            - low * taken * least_rest as highest
        from risk
        where own[2] is not null
    ),

    figure as (
        select replicate, geo, year, sex, age, component, lowest, highest, 0 as movers
        from by_rate
        union all
        select replicate, geo, year, sex, age, 'immigrants', arrivals + added, arrivals + added, moves_in
        from at_risk
    ),

    broad as (
        select
            replicate,
            geo,
            year,
            sex,
            $broad_age as age,
            component,
            exact_sum(lowest) as lowest,
            exact_sum(least(highest, 8e9)) + max(movers) as highest
        from figure
        group by all
    )

select *
from broad
where component != 'births' and highest > 0
union all
select replicate, geo, year, child.sex, age, component, lowest * part, highest * part
from broad
inner join
    (
        select geo, year, unnest(['F', 'M']) as sex, unnest([1, ratio]) / (1 + ratio) as part from prepared.sex_ratio
    ) as child using (geo, year)
where component = 'births' and highest > 0
