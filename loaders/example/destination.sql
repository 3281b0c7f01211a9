-- The share that leaves Europe (Table 6), and the others by Table 7, whose rounded rows are rescaled to one.
with
    inside as (
        select
            origin as country, destination, share / (exact_sum(share * 1000) over (partition by origin) / 1000) as share
        from example.quantmig_table07_destinations
        where origin != destination
    )

select country as geo, birth_group, 'world' as destination, share, 'QuantMig D8.2 (2023), Table 6' as source
from example.quantmig_table06_share_leaving_eu_plus
union all
select
    country,
    birth_group,
    destination,
    (1 - leaving.share) * inside.share,
    'QuantMig D8.2 (2023), Tables 6 and 7, rescaled to one'
from example.quantmig_table06_share_leaving_eu_plus as leaving
inner join inside using (country)
