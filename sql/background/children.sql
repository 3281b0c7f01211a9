-- The groups of each mother's children: as given, or by the paper's rule, or her own. Grain: background, child's.
-- Reads: background.paper, input.background_child, prepared.background_group
select background, child_background, share
from input.background_child
union all
select
    background,
    if(child_background in (select background from prepared.background_group), child_background, background),
    1
from prepared.background_group
left join background.paper using (background)
where background not in (select background from input.background_child)
