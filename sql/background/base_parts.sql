-- The parts of the parent's base, for fit/reproportion: those born abroad as counted, and the natives as the
-- remainder. Where the former are more than the cell, they are scaled down. Grain: geo, sex, age, is_native, group.
-- Reads: background.abroad, background.parent_base, prepared.background_origin
with
    part as (
        select geo, sex, age, false as is_native, background, n as weight
        from background.abroad
        union all
        select geo, sex, age, true, background, greatest(any_value(parent.n) - coalesce(exact_sum(abroad.n), 0), 0)
        from background.parent_base as parent
        left join (select * exclude (background) from background.abroad) as abroad using (geo, sex, age)
        cross join (select background from prepared.background_origin where birth_group = 'native')
        group by geo, sex, age, background
    )

select part.*, struct_pack(geo, sex, age) as cell, n as total, is_native::double as fallback, null::double as cap
from part
inner join background.parent_base using (geo, sex, age)
