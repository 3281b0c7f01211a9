-- One seed for many zones.
-- Reads: zone
-- name: listed
select distinct $columns
from $margin
;

-- name: repeated
-- Each row of the seed, once for every zone that agrees with it in the columns that both have. A row without such a
-- zone stays, so that its fit is reported. Grain: zone, row of the seed.
with zones as (select distinct $added, $zone_key as ipf_fit from zone)
select zones.* exclude (ipf_fit), seed.* exclude (ipf_fit, ipf_id)
from (select *, $seed_key as ipf_fit, rowid as ipf_id from $seed) as seed
left join zones using (ipf_fit)
order by $added, ipf_id
