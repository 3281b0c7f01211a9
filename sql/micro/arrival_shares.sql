-- Each stratum's arrivals by age and given traits. Grain: stratum and those. `below` is the share in the rows before.
with
    merged as (
        select
            stratum,
            age,
            education,
            mother_education,
            religion,
            language,
            to_units(arrival.n) as units,
            stratum.n as total
        from prepared.immigration as arrival
        inner join micro.stratum as stratum using (year, geo, sex, birthplace)
        where arrival.n > 0
    )

select
    * exclude (units, total),
    to_persons(
        sum(units) over (
            partition by stratum
            order by education, mother_education, religion, language, age, units
            rows unbounded preceding
        )
        - units
    )
    / total as below
from merged
where units > 0
