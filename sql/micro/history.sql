-- Sampled events with their labels. A birth is an event of the mother and, as `born`, of the child.
-- Reads: sampled
with labelled as (select *, label_of('event', kind) as event from sampled)

select
    id,
    $first_year + time as moment,
    event as kind,
    label_of('geo', geo) as geo,
    case
        event
        when 'birth'
        then detail::varchar
        when 'arrival'
        then label_of('birthplace', detail::bigint)
        when 'move_out'
        then label_of('geo', detail::bigint)
        when 'move_in'
        then label_of('geo', detail::bigint)
        when 'graduation'
        then label_of('education', detail::bigint)
        when 'religion_change'
        then label_of('religion', detail::bigint)
        when 'language_change'
        then label_of('language', detail::bigint)
    end as detail,
    to_persons(weight) as weight
from labelled
where is_sampled(id, $share)
union all
select detail, $first_year + time, 'born', label_of('geo', geo), id::varchar, to_persons(weight)
from labelled
where event = 'birth' and is_sampled(detail, $share)
