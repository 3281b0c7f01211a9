-- QuantMig's 28 migration events: two sizes, with and without persistence, from seven world regions.
create view example.event as
select *, concat_ws('_', 'quantmig', kind, if(quantile = 0.9, 'decade', 'century'), region) as name, region as sender
from example.quantmig_table09_pareto_quantiles
cross join (values ('short', 0), ('persistent', 10)) as kinds(kind, fading)
where region != 'total';

insert into input.scenario (scenario, description, source)
select
    name,
    replace(format('a {} event from {} in 2027, of a size seen {}', kind, region, frequency), '_', ' '),
    'QuantMig D8.2 (2023), section 3.1.2'
from example.event;

-- The rules that reproduce QuantMig's Table 10: a short event replaces the year's usual arrivals, and a persistent one
-- comes on top of them and fades in ten years.
insert into input.change by name
select change.*, 'QuantMig D8.2 (2023), Table 9, by the rules that fit its Table 10' as source
from (select name, sender, annual_immigrants, fading from example.event)
cross join migration_event(name, sender, 2027, annual_immigrants, persistence := fading) as change
order by name;
