-- The rows of $listed that cannot be flows between two areas.
select
    flow_name(origin, destination, period_name(year, last_year)) as cell,
    case
        when origin = destination and n > 0
        then 'moves within an area are not part of the matrix; leave the row out'
        when 'total' in (lower(origin), lower(destination))
        then 'a total would count its flows twice; leave the row out'
        when lower(origin) = 'world' and origin <> 'world' or lower(destination) = 'world' and destination <> 'world'
        then 'write world in lower case'
    end as problem
from $listed
where problem is not null
