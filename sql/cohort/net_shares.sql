-- Each member's share of the net migrants of its area and sex in $year. Grain: member; a list by age reached.
-- They follow the make-up of their cohort, or of their area and sex if the cohort is empty, or else are of one kind.
-- Reads: cohort.member, cohort.net_migration, cohort.stock
with
    resident as (
        select member, trajectory, geo, sex, birthplace, education, present, list_sum(present) as persons
        from cohort.member
        inner join (from cohort.stock where year = $year) using (member)
        where geo in (select geo from cohort.net_migration)
    ),

    whole as (
        select
            trajectory,
            geo,
            sex,
            sum_of(list(present order by member)) as cohorts,
            list_sum(list(persons order by member)) as everyone,
            first(member order by birthplace, education) as first_member
        from resident
        group by all
    )

select
    $year as year,
    member,
    list_transform(
        cohorts,
        lambda cohort,
        i: case
            when cohort > 0
            then present[i] / cohort
            when everyone > 0
            then persons / everyone
            else (member = first_member)::integer
        end
    ) as shares
from resident
inner join whole using (trajectory, geo, sex)
