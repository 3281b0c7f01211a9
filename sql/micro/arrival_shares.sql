-- Each stratum's arrivals by kind and age. Units: the kernels' fixed point.
-- Reads: micro.arrival_kind, micro.stratum, prepared.immigration
select stratum, kind, age, to_units(arrival.n) as units
from prepared.immigration as arrival
inner join micro.stratum as stratum using (year, geo, sex, birthplace)
inner join
    micro.arrival_kind as kind
    on $is_one_kind
    or (
        arrival.education is not distinct from kind.education
        and arrival.mother_education is not distinct from kind.mother_education
        and arrival.religion is not distinct from kind.religion
        and arrival.language is not distinct from kind.language
    )
where to_units(arrival.n) > 0
