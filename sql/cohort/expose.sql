-- What becomes of a round's entrants by the end of the year, under constant competing hazards.
-- Grain: round, geo, kind, age reached. Units: persons.
--
-- Those `present` are exposed for the whole year, the others from a moment spread evenly over it. Net emigrants leave
-- likewise, and no more of them than would leave the cell empty at the end. Those of age 0 wait for the round in which
-- the year's children enter.
with
    leaving as (select geo, kind, age, - n as wanted from cohort.net_flow where n < 0 and $round = if(age = 0, 2, 1)),

    at_risk as (
        select
            entrant.*,
            arrived + moved_in + born as entered,
            death,
            if($is_closing, 0, departure) as departure,
            if($is_closing, 0, fertility) as fertility,
            death + if($is_closing, 0, departure) as hazard,
            if(present + born > 0, coalesce(wanted, 0), 0) as wanted
        from cohort.entrant as entrant
        inner join cohort.member using (geo, kind)
        inner join cohort.year_hazard using (stratum, age)
        left join leaving using (geo, kind, age)
    ),

    lived as (
        select
            *,
            exp(- hazard) as survival,
            years_lived(hazard) as whole_year,
            least(wanted, present * survival / whole_year + entered) as taken,
            present * whole_year + (entered - taken) * years_lived_after_entry(hazard) as person_years
        from at_risk
    )

select
    $round::integer as round,
    geo,
    kind,
    age,
    arrived,
    moved_in,
    taken,
    greatest(present * survival + (entered - taken) * whole_year, 0) as survivors,
    death * person_years as deaths,
    departure * person_years as departures,
    fertility * person_years as births
from lived
