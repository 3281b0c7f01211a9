-- Equation 10 constrained to the matrix (equation 26). T O D OD is the flow itself, and with one constraint the
-- log-linear model with an offset is a rescaling of each flow's cells.
-- Grain: origin, destination, year, sex, age. Persons per year; NULL if the components allow no cell of a flow.
-- Reads: output.flow, weight
with
    initial as (
        select flow.*, leaving.sex, leaving.age, leaving.weight * entering.weight as weight
        from (select origin, destination, year, last_year, status, n as flow from output.flow) as flow
        inner join
            (from weight where direction = 'emigration') as leaving on leaving.geo = origin and leaving.year = flow.year
        inner join
            (from weight where direction = 'immigration') as entering
            on entering.geo = destination
            and entering.cell_id = leaving.cell_id
    ),
    totals as (select origin, destination, year, sum(weight order by weight) as total from initial group by all)
select origin, destination, year, last_year, sex, age, status, if(flow = 0, 0, flow * weight / nullif(total, 0)) as n
from initial
inner join totals using (origin, destination, year)
