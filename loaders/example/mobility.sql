-- Emigrants of all ages over the population aged 20-34.
select country as geo, birth_group, rate, 'QuantMig D8.2 (2023), Table 5' as source
from example.quantmig_table05b_emigration_rates
