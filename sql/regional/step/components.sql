-- A year's events. A region's migrants include its internal ones. Grain: geo, sex, age reached, component.
-- Reads: regional.account, regional.place
with
    event as (
        select place, is_male, age, 'births'::component_code as component, births as n
        from regional.account
        union all
        select place, is_male, age, 'deaths'::component_code, deaths
        from regional.account
        union all
        select place, is_male, age, 'immigrants'::component_code, immigrants + moves_in
        from regional.account
        union all
        select place, is_male, age, 'emigrants'::component_code, emigrants + moves_out
        from regional.account
    )

select 1 as replicate, geo, $year as year, sex, age, component, n
from event
inner join regional.place using (place, is_male)
where n != 0
