-- The case-generation rules, each with its range of subgroup sizes. Grain: rule.
-- The lowest rule covers the smallest subgroups too. Without rules, actors are in proportion to persons.
-- Reads: base, input.sampling_rule
create or replace table sampling_rule as
select
    if(above = min(above) over (), -1, above) as above,
    coalesce(lead(above) over (order by above), 'infinity') as up_to,
    coalesce(actors, 0) as actors,
    coalesce(fraction, 0) as fraction
from input.sampling_rule
union all
select -1, 'infinity'::double, 0, 1
where not exists (from input.sampling_rule);

-- The actors that stand for each populated cell (QuantMig 2023, section 2.1.1). Grain: every key of the population.
--
-- The rules apply to subgroups by area, birthplace, sex, five-year age and education, and are scaled to $actors. Every
-- cell gets one actor, and the rest are shared by what each cell is still due, rounding the running total.
with
    cell as (select * exclude (n), exact_sum(n) as n from base group by all having exact_sum(n) > 0),

    sized as (
        select *, exact_sum(n) over (partition by geo, birthplace, sex, divide(age, 5), education) as subgroup from cell
    ),

    ruled as (
        select sized.* exclude (subgroup), (rule.actors + rule.fraction * subgroup) * n / subgroup as ruled
        from sized
        inner join sampling_rule as rule on subgroup > rule.above and subgroup <= rule.up_to
    ),

    scale as (
        select $actors / nullif(exact_sum(ruled), 0) as scale, greatest($actors - count(*), 0) as spare from ruled
    ),

    due as (
        select *, (greatest(coalesce(ruled * scale, 0) - 1, 0) * 1024)::bigint + 1 as due from ruled cross join scale
    ),

    running as (
        select *, sum(due) over (order by $keys rows unbounded preceding) as so_far, sum(due) over () as in_all from due
    )

select
    * exclude (ruled, spare, due, so_far, in_all),
    least(1 + divide(so_far * spare, in_all) - divide((so_far - due) * spare, in_all), n / to_persons(1))::bigint
    as actors
from running
;
