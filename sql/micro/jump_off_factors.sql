-- What weights are multiplied by to give the known population. Grain: geo, sex, age.
-- Single ages are met where each populated one of the five-year group has actors; otherwise the group is met as a
-- whole. The people of a group without actors are spread over the others, so the total by area and sex is always met.
-- Reads: micro.known, simulated
with
    cell as (
        select
            geo, sex, age, age - age % 5 as band, coalesce(known.n, 0) as known, coalesce(simulated.n, 0) as simulated
        from (select geo, sex, least(age, 100) as age, exact_sum(n) as n from micro.known group by all) as known
        full join simulated using (geo, sex, age)
    ),

    within_band as (
        select
            *,
            if(
                bool_and(simulated > 0 or known = 0) over bands,
                known / nullif(simulated, 0),
                exact_sum(known) over bands / nullif(exact_sum(simulated) over bands, 0)
            ) as factor
        from cell
        window bands as (partition by geo, sex, band)
    )

select
    geo, sex, age, factor * exact_sum(known) over whole / nullif(exact_sum(simulated * factor) over whole, 0) as factor
from within_band
window whole as (partition by geo, sex)
