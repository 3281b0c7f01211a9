-- A table of counts in another version of its areas. A code that the crosswalk does not list stays as it is.
create or replace macro convert_regions(counts) as table
with
    crosswalk_share as (
        select from_geo as geo, to_geo, weight / sum(weight) over (partition by from_geo) as crosswalk_part
        from input.region_crosswalk
        where weight > 0
    )
select coalesce(to_geo, geo) as geo, * exclude (geo, n, to_geo, crosswalk_part), sum(n * coalesce(crosswalk_part, 1)) as n
from query_table(counts)
left join crosswalk_share using (geo)
group by all;

comment on macro table convert_regions is 'A table with geo and n, converted by the weights of input.region_crosswalk.';
