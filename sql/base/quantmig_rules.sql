-- The case-generation rules of QuantMig-Mic, as printed. Grain: rule.
select *, 'QuantMig D8.2 (2023), section 2.1.1' as source
from
    (values (0, 2, 0), (30, 10, 0), (100, 30, 0), (1000, 40, 0), (10000, 0, 0.0005)) as printed(above, actors, fraction)
