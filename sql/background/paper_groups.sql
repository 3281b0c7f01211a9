-- The groups of Lanzieri (2011), with the rules of models 1 to 4: who starts in each, where its children go, and its
-- shares of the flows (the EU's averages of 2008). Grain: background.
-- Reads: input.background_group, input.background_origin
create or replace table background.paper as
select * exclude (variants) replace (immigration::double as immigration, emigration::double as emigration)
from
    (
        values
            ([1, 2, 3, 4], 'national', 'national', 'native', 'national', 0.1, 0.33),
            ([1], 'foreign_born', 'foreign', 'foreign', 'second_generation', 0.9, 0.67),
            ([1], 'second_generation', 'foreign', null, 'national', null, null),
            ([2, 3, 4], 'foreign', 'foreign', 'foreign', 'foreign', 0.9, 0.67)
    ) as paper(variants, background, counts_as, birth_group, child_background, immigration, emigration)
where list_contains(variants, $variant);

-- The run's groups and origins are the paper's where the user gives none.
create or replace table prepared.background_group as
select background, counts_as from input.background_group
union all
select background, counts_as from background.paper where not exists (from input.background_group);

create or replace table prepared.background_origin as
select birth_group, background from input.background_origin
union all
select birth_group, background from background.paper
where birth_group is not null and not exists (from input.background_origin);
