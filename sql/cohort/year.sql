-- One year of the cohort model: the population on the next 1 January. Grain: member; a list by age reached.
-- `born` are the member's children of this year. The movers who came after the last round can only die.
with
    entering as (
        select
            *,
            births * of_births as born,
            plus(arrived, moved_in) as gross,
            if(shares is null, net, times(net, shares)) as own_net
        from $members
        inner join $births using (family)
    ),

    at_risk as (select *, coalesce(plus(gross, own_net), zeros($top_age + 2)) as entered from entering),

    exposed as (
        select
            *,
            list_transform(present, lambda n, i:survivors_of(n, entered[i], hazard[i], whole_year[i])) as staying,
            list_transform(all_in, lambda n, i: (n - coalesce(moved_in[i], 0)) * if_staying[i]) as latest,
            survivors_of(0, entered[1] + born, hazard[1], whole_year[1]) + coalesce(latest[1], 0) as infants
        from at_risk
    ),

    surviving as (select member, born, infants, plus(staying, latest) as survivors from exposed)

select $year + 1 as year, member, born, aged(infants, survivors) as present
from surviving
