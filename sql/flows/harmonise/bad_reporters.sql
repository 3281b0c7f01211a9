-- The factors that the reports cannot determine, for a reason that lies with one area.
-- Reads: term, unknown
with
    own as (select own as position, max(n) as largest from term group by own),
    partners as (select partner as position, max(n) as largest from term group by partner)
select
    'geo=' || geo as cell,
    case
        when not is_area(geo)
        then 'only an area can report ' || direction || '; check reported_by'
        when own.largest = 0
        then
            format('it reports only zeros for its {} that partners report too (special cases aside), ', direction)
            || 'and no factor can scale a zero; leave these reports out, and the partners'' are used'
        when partners.largest = 0
        then
            format('its partners report only zeros for its {} (special cases aside), ', direction)
            || 'so its factor would be zero; leave out one side''s reports'
    end as problem
from unknown
left join own using (position)
left join partners using (position)
where problem is not null
