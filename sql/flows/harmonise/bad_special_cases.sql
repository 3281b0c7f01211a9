-- The special cases that have no finite coefficient.
-- Reads: input.flow_special_case, pooled
select
    flow_name(origin, destination, null) as cell,
    case
        when special is null
        then 'a special case needs a flow that both sides report in the same year'
        when if(special = 'sending', sending, receiving) = 0
        then 'the ' || special || ' side reports zero, which no coefficient can scale'
    end as problem
from input.flow_special_case
left join pooled using (origin, destination)
where problem is not null
