-- QuantMig's 28 migration events: two sizes, with and without persistence, from seven world regions.
select
    concat_ws('_', 'quantmig', kind, if(quantile = 0.9, 'decade', 'century'), region) as scenario,
    concat(
        'a ', kind, ' event from ', replace(region, '_', ' '), ' in 2027, of a size seen ', replace(frequency, '_', ' ')
    ) as description,
    'QuantMig D8.2 (2023), section 3.1.2' as source
from example.quantmig_table09_pareto_quantiles
cross join (values ('short'), ('persistent')) as kinds(kind)
where region != 'total'
