-- The output tables by background, and their sums over the groups.
-- Reads: background.birth, background.stock, background.member, output.background, output.background_capped
-- Reads: output.background_component, output.background_group, output.component, output.population
-- Reads: prepared.background_child, prepared.background_group
insert into output.background_group by name select *, $variant as variant from prepared.background_group;

-- The population by background. Grain: geo, year, sex, age, background.
insert into output.background by name
select geo, year, sex, age, background, n from background.stock inner join background.member using (geo, kind);

-- The components, with births in the child's group. Grain: geo, year, sex, age reached, background, component.
-- The deaths are a remainder, which below 1e-8 is only rounding.
insert into output.background_component by name
select geo, year - 1 as year, sex, age, background, component, n
from (select geo, kind, year, age, deaths, immigrants, emigrants from background.stock)
unpivot (n for component in (deaths, immigrants, emigrants))
inner join background.member using (geo, kind)
where n > 1e-8
union all
select geo, year, sex, age, child_background, 'births', exact_sum(n * share)
from background.birth
inner join prepared.background_child using (background)
where n * share > 0
group by all;

-- The cells in which a group could not give its share of the emigrants. Grain: geo, year, sex, age reached, background.
insert into output.background_capped by name
select geo, year - 1 as year, sex, age, background, asked as wanted, emigrants as taken
from background.stock
inner join background.member using (geo, kind)
where asked - emigrants > 1e-6 + 1e-8 * asked;

insert into output.population by name
select 1 as replicate, geo, year, sex, age, exact_sum(n) as n from output.background group by all;

insert into output.component by name
select 1 as replicate, geo, year, sex, age, component, exact_sum(n) as n from output.background_component group by all;
