-- What stands behind each factor: the flows that both sides report, special cases and flows of nobody aside.
-- Grain: geo, direction. Persons as reported, over all years: by the area in those flows, by its partners in them, and
-- by the area in all the flows that the factor scales.
-- Reads: input.flow_special_case, report, unknown
with
    compared as (
        select own.*, other.n as partner_n, other.n + own.n > 0 and special.origin is null as counts
        from report as own
        left join
            report as other
            on (other.origin, other.destination, other.year) = (own.origin, own.destination, own.year)
            and other.reported_by <> own.reported_by
        left join
            input.flow_special_case as special on (special.origin, special.destination) = (own.origin, own.destination)
    )
select
    position,
    geo,
    direction,
    count(distinct(origin, destination)) filter (counts) as flows,
    coalesce(sum(n * years order by n * years) filter (counts), 0) as persons,
    coalesce(sum(partner_n * years order by partner_n * years) filter (counts), 0) as partner_persons,
    sum(n * years order by n * years) as scaled_persons
from compared
inner join unknown using (geo, direction)
group by all
