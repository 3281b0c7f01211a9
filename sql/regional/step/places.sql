-- The code and sex for each place and sex of the accounts. Grain: place, sex.
-- Reads: regional.region
select place, is_male, geo::place_code as geo, if(is_male, 'M', 'F')::sex_code as sex
from
    (
        select region as place, geo
        from regional.region
        union
        select - nation, country
        from regional.region
    )
cross join (values (false), (true)) as sexes(is_male)
