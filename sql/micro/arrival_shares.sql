-- Each stratum's arrivals by kind and age. Grain: stratum, kind, age. `below` is the share in the rows before.
with
    numbered as (
        select stratum, kind, age, to_units(arrival.n) as units, stratum.n as total
        from prepared.immigration as arrival
        inner join micro.stratum as stratum using (year, geo, sex, birthplace)
        inner join
            micro.arrival_kind as kind
            on arrival.education is not distinct from kind.education
            and arrival.mother_education is not distinct from kind.mother_education
            and arrival.religion is not distinct from kind.religion
            and arrival.language is not distinct from kind.language
        where to_units(arrival.n) > 0
    )

select
    stratum,
    kind,
    age,
    to_persons(sum(units) over (partition by stratum order by kind * 256 + age, units rows unbounded preceding) - units)
    / total as below
from numbered
