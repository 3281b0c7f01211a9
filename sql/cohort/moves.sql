-- One round of a year's moves between areas. Grain: member; lists by age reached. Units: persons.
-- The movers of the rounds so far (`moved_in`) are at risk with everyone else, and `all_in` are the moves that this
-- gives. At each age they are the product of two lists over the areas: the emigrants, and the member's shares of them.
-- An area that people leave at a rate has no net migrants.
-- Reads: cohort.attraction, cohort.round
with
    chance as (
        select
            stratum,
            times(departure, whole_year) as if_present,
            list_transform(departure, lambda rate, i:rate * years_lived_after_entry(hazard[i])) as if_entering
        from $hazards
    ),

    entering as (
        select *, births * of_births as born, plus(arrived, all_in) as entered
        from $members
        inner join $births using (family)
    ),

    leaving as (
        select
            kind,
            area,
            coalesce(
                list_transform(
                    if_present,
                    lambda chance,
                    i:present[i] * chance + (coalesce(entered[i], 0) + born * (i = 1)::integer) * if_entering[i]
                ),
                zeros($top_age + 2)
            ) as emigrants
        from entering
    ),

    listed as (select kind, list(area) as areas, flatten(list(emigrants)) as emigrants from leaving group by kind),

    placed as (
        select *, list_transform(list_grade_up(areas), lambda place: (place - 1) * ($top_age + 2)) as offsets
        from listed
    ),

    by_origin as materialized(
        select
            kind,
            list_transform(
                range(1, $top_age + 3), lambda i:list_transform(offsets, lambda skipped:emigrants[skipped + i])
            ) as ages
        from placed
    ),

    arriving as (
        select member, list_transform(ages, lambda origins:list_inner_product(origins, shares)) as n
        from
            (
                select ages, unnest(members) as member, unnest(matrix) as shares
                from by_origin
                inner join cohort.attraction using (kind)
            )
    )

select $year as year, member, earlier.all_in as moved_in, n as all_in, list_sum(n) as movers
from arriving
left join cohort.round as earlier using (member)
