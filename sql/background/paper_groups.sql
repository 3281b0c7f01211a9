-- The groups of Lanzieri (2011), with the rules of models 1 to 4: who starts in each, where its children go, and its
-- shares of the flows (the EU's averages of 2008). Grain: background.
select
    background,
    counts_as,
    birth_group,
    child_background,
    immigration::double as immigration,
    emigration::double as emigration
from
    (
        values
            ([1, 2, 3, 4], 'national', 'national', 'native', 'national', 0.1, 0.33),
            ([1], 'foreign_born', 'foreign', 'foreign', 'second_generation', 0.9, 0.67),
            ([1], 'second_generation', 'foreign', null, 'national', null, null),
            ([2, 3, 4], 'foreign', 'foreign', 'foreign', 'foreign', 0.9, 0.67)
    ) as paper(variants, background, counts_as, birth_group, child_background, immigration, emigration)
where list_contains(variants, $variant)
