-- Departures over person-years. Without ages in the matrix, the standard schedule is scaled to give its departures.
-- Grain: geo, year, sex, age (a label). Departures per person-year; NULL where people leave a cell that has nobody.
-- Reads: exposure, move, schedule
with
    at_risk as (
        select
            geo,
            year,
            if($has_sex, exposure.sex, null) as sex,
            matrix_age as age,
            sum(exposure * weight order by exposure.sex, schedule.age) as at_risk
        from exposure
        inner join schedule using (age)
        group by 1, 2, 3, 4
    )
select move.geo, move.year, move.sex, label as age, if(n = 0, 0, n * weight / nullif(at_risk, 0)) as rate
from move
inner join (select distinct matrix_age, label, weight from schedule) on matrix_age is not distinct from move.age
left join
    at_risk
    on (at_risk.geo, at_risk.year, at_risk.sex, at_risk.age)
    is not distinct from (move.geo, move.year, move.sex, move.age)
where direction = 'emigration'
