-- Every year's population and events, from the lists that the years have left. Units: persons.
-- Reads: cohort.chosen, cohort.risk, cohort.stock
-- name: member_years
-- Grain: member of `chosen`, year from $since and before $until. `summed_as` is the stratum under which it is added up.
select
    $stratum as summed_as,
    years.*,
    (year - first_year) / greatest(last_year - first_year, 1) as t,
    present,
    born,
    member,
    receiver
from
    (
        select *, unnest(range(greatest(first_year, $since), least(last_year + 1, $until)))::integer as year
        from (from cohort.risk where last_year >= $since and first_year < $until)
        semi join cohort.chosen using (stratum)
    ) as years
inner join cohort.chosen using (stratum)
inner join
    (
        select year, member, present
        from (from cohort.stock where year >= $since and year < $until)
        semi join cohort.chosen using (member)
    ) using (year, member)
inner join
    (select year - 1 as year, member, born from (from cohort.stock where year > $since and year <= $until)) using (
        year, member
    )
;

-- name: sums
-- Grain: stratum, year, age reached. Each figure is the sum over the $cells, times $weight.
-- The movers who came after the last round can only die.
select
    summed_as as stratum,
    year,
    age,
    exact_sum(present) * $weight as present,
    exact_sum(death * (person_years + if($has_moves, (all_in - moved_in) * years_lived_after_entry(death), 0)))
    * $weight as deaths,
    exact_sum(fertility * person_years) * $weight as births,
    if($has_departures, exact_sum(departure * person_years), 0) * $weight as departures,
    if($has_moves, exact_sum(all_in), 0) * $weight as moved_in,
    exact_sum(arrived + greatest(net, 0)) * $weight as arrived,
    if($has_net, exact_sum(greatest(- net, 0)), 0) * $weight as wanted,
    if($has_net, exact_sum(possible - entered), 0) * $weight as cut
from $cells
group by summed_as, year, age
;

-- name: last_year
-- The same for the run's last 1 January, which no events follow.
select
    stratum,
    year,
    age,
    exact_sum(present) * $weight as present,
    null::double as deaths,
    null::double as births,
    null::double as departures,
    null::double as moved_in,
    null::double as arrived,
    null::double as wanted,
    null::double as cut
from
    (
        select $stratum as stratum, year, unnest(range($top_age + 2)::integer[]) as age, unnest(present) as present
        from (from cohort.stock where year = $year)
        inner join cohort.chosen using (member)
    )
group by stratum, year, age
;
