-- What keeps the arrivals from an outside region from being derived. Grain: birthplace.
-- Reads: input.immigration, input.origin_destination, input.origin_emigration, input.origin_population
select
    'birthplace=' || birthplace as cell,
    case
        when birthplace not in (select birthplace from input.origin_population)
        then 'input.origin_population has no row for it'
        when birthplace not in (select birthplace from input.origin_emigration)
        then 'it has no rate'
        when not coalesce(abs(total - 1) <= $tolerance, false)
        then concat('its shares in input.origin_destination sum to ', coalesce(total, 0), ', but must sum to 1')
        when birthplace in (select birthplace from input.immigration)
        then 'input.immigration lists its arrivals too, so they would count twice'
    end as problem
from (select distinct birthplace from input.origin_population)
full join (select distinct birthplace from input.origin_emigration) using (birthplace)
full join (select birthplace, sum(share) as total from input.origin_destination group by all) using (birthplace)
