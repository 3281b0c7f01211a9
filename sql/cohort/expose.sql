-- What becomes of a round's entrants by the end of the year, under constant competing hazards.
-- Grain: round, geo, kind, age reached. Units: persons.
--
-- Those `present` are exposed for the whole year, the others from a moment spread evenly over it. The emigrants that
-- are `wanted` as a count leave likewise, and no more of them than would leave the cell empty at the end.
-- Every entrant has a match; the joins are outer ones to keep the planner from joining the two small tables first.
-- Reads: cohort.entrant, cohort.member, cohort.year_hazard
with
    at_risk as (
        select
            *,
            arrived + moved_in + born as entered,
            least(wanted, present * survival / whole_year + entered) as taken,
            present * whole_year + (entered - taken) * rest_of_year as person_years
        from cohort.entrant
        left join cohort.member using (geo, kind)
        left join (from cohort.year_hazard where is_closing = $is_closing) using (stratum, age)
    )

select
    $round::integer as round,
    geo,
    kind,
    stratum,
    age,
    arrived,
    moved_in,
    taken,
    person_years,
    greatest(present * survival + (entered - taken) * whole_year, 0) as survivors,
    departure * person_years as departures,
    fertility * person_years as births
from at_risk
