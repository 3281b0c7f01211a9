-- The paper's shares, for each direction that has no row for all migrants. Grain: direction, background.
-- They apply only if the run has every group that they name.
-- Reads: background.paper, input.background_flow, prepared.background_group
create or replace table default_flow as
select direction, background, share
from (unpivot background.paper on immigration, emigration into name direction value share)
where
    direction not in (select direction from input.background_flow where coalesce(geo, year::varchar, sex, age) is null)
    and not exists (from background.paper anti join prepared.background_group using (background) where immigration > 0);

insert into input.background_flow by name from default_flow;

select direction, string_agg(background || ' ' || share, ', ' order by share desc)
from default_flow
group by direction
order by direction desc
