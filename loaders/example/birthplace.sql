-- QuantMig's birth groups. Two birthplaces stand for base residents whose country or world region is not known.
select distinct region as birthplace, 'outside_eu_plus' as birth_group, 'QuantMig D8.2 (2023), section 2' as source
from example.quantmig_appendix_b_immigration_by_destination
where region != 'total'
union all
select distinct geo, 'other_eu_plus', 'QuantMig D8.2 (2023), section 2'
from example.un_population
union all
select birth_group, birth_group, 'QuantMig D8.2 (2023), section 2.2.5.1'
from (values ('other_eu_plus'), ('outside_eu_plus')) as groups(birth_group)
