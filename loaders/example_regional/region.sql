-- Eight regions in two provinces of one country.
select geo, parent, 'assumed: made up for the example' as source
from
    (
        select geo, parent
        from example.made_up_region
        union
        select parent, 'Madeup'
        from example.made_up_region
        union
        select 'Madeup', null
    )
