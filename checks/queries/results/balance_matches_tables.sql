-- Each figure of the balance is the sum of its population or components, and the steps cover the run.
-- Reads: output.balance, output.component, output.population
with
    stock as (select geo, year, sex, sum(n) as n from output.population group by all),

    flow as (select geo, year, sex, component, sum(n) as n from output.component group by all),

    stated as (
        unpivot (select * exclude (run) from output.balance) on population_start,
        births,
        deaths,
        immigrants,
        emigrants,
        population_end
        into name figure value n
    ),

    summed as (
        select stated.geo, stated.year, stated.sex, stated.figure, coalesce(sum(flow.n), 0) as n
        from stated
        left join
            flow
            on (stated.geo, stated.sex, stated.figure) = (flow.geo, flow.sex, flow.component)
            and flow.year between stated.year and stated.year_end - 1
        where stated.figure not like 'population%'
        group by all
        union all
        select stated.geo, stated.year, stated.sex, stated.figure, stock.n
        from stated
        left join
            stock
            on (stated.geo, stated.sex) = (stock.geo, stock.sex)
            and stock.year = if(stated.figure = 'population_start', stated.year, stated.year_end)
        where stated.figure like 'population%'
    ),

    covered as (select geo, sex, sum(year_end - year) as years from output.balance group by all)

select cell_name(geo, year, sex) || ', ' || figure as cell, stated.n - summed.n as residual
from stated
inner join summed using (geo, year, sex, figure)
union all
select cell_name(geo, null, sex) || ', years covered', coalesce(covered.years, 0) - ($last_year - $first_year)
from (select distinct geo, sex from stock)
left join covered using (geo, sex)
