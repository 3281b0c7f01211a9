-- Of an area's arrivals, at most 15% are aged 80 or more, and at most 70% under 15.
-- If not, give migration by age, or see that its ages are not spread evenly.
-- Grain: geo, over the whole run, where arrivals are at least $least_persons and a thousandth of the person-years.
-- Children are set against the departures if those are more: an area that loses adults may gain only children, net.
-- Reads: output.balance, output.component
with
    arrivals as (
        select geo, sum(n) as total, sum(if(age >= 80, n, 0)) / sum(n) as old, sum(if(age < 15, n, 0)) / sum(n) as young
        from output.component
        where component = 'immigrants'
        group by geo
    ),

    lived as (
        select geo, sum(population_start * (year_end - year)) as years, sum(emigrants) as leaving
        from output.balance
        group by geo
    )

select
    printf('geo=%s: %.0f%% are under 15, and %.0f%% are 80 or more', geo, 100 * young, 100 * old) as cell,
    greatest(old - 0.15, young * total / greatest(total, leaving) - 0.7, 0) as residual
from arrivals
inner join lived using (geo)
where total >= greatest($least_persons, years / 1000)
