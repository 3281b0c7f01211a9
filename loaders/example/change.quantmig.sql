-- The rules that reproduce QuantMig's Table 10: a short event replaces the year's usual arrivals, and a persistent one
-- comes on top of them and fades in ten years.
select event.*, 'QuantMig D8.2 (2023), Table 9, by the rules that fit its Table 10' as source
from
    (
        select
            concat_ws('_', 'quantmig', kind, if(quantile = 0.9, 'decade', 'century'), region) as name,
            region as sender,
            annual_immigrants,
            fading
        from example.quantmig_table09_pareto_quantiles
        cross join (values ('short', 0), ('persistent', 10)) as kinds(kind, fading)
        where region != 'total'
    )
cross join migration_event(name, sender, 2027, annual_immigrants, persistence := fading) as event
order by name
