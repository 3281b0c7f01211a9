-- Each group's immigrants, and its part of the parent's emigrants, for fit/reproportion.
-- Grain: geo, kind, age reached.
-- A group can give those who would otherwise be there at the end of the year. A group with no share gives only what
-- all the others together lack.
-- Reads: background.entering, background.hazard, background.member, background.share, prepared.national_cohort
with
    flow as (
        select
            entering.*,
            stratum * 101 + age as cell,
            parent.emigrants as total,
            parent.population_end,
            parent.immigrants * coalesce(immigration, 0) as arrived,
            coalesce(emigration, 0) as weight,
            death,
            years_lived(death) as whole_year,
            present * exp(- death) / whole_year + born + arrived as held
        from background.entering as entering
        inner join background.member using (geo, kind)
        inner join (from background.hazard where year = $year) using (stratum, age)
        inner join (from prepared.national_cohort where year = $year) as parent using (geo, sex, age)
        left join (from background.share where year = $year) using (geo, kind, age)
    ),

    shortfall as (
        select
            cell,
            greatest(any_value(total) - exact_sum(if(weight > 0, held, 0)), 0)
            / nullif(exact_sum(if(weight > 0, 0, held)), 0) as part_needed
        from flow
        group by cell
    )

select flow.*, 0 as fallback, held * if(weight > 0, 1, least(coalesce(part_needed, 0), 1)) as cap
from flow
inner join shortfall using (cell)
