-- Each combination of traits that the arrivals are given. Grain: kind.
-- Reads: micro.stratum, prepared.immigration
create or replace table micro.arrival_kind as
select (row_number() over (order by education, mother_education, religion, language))::integer as kind, *
from (select distinct education, mother_education, religion, language from prepared.immigration);

-- Each stratum's arrivals by kind and age, in the order in which chances fall on them. Units: the kernels' fixed point.
select stratum, kind, age, to_units(arrival.n) as units
from prepared.immigration as arrival
inner join micro.stratum as stratum using (year, geo, sex, birthplace)
inner join
    micro.arrival_kind as kind
    on arrival.education is not distinct from kind.education
    and arrival.mother_education is not distinct from kind.mother_education
    and arrival.religion is not distinct from kind.religion
    and arrival.language is not distinct from kind.language
where to_units(arrival.n) > 0
order by (stratum::bigint << 32) + kind * 256 + age
;
