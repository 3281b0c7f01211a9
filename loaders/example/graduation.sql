-- The reports take these ages from Eurostat and do not print them.
select *, 'assumed: usual ages at the end of lower secondary, upper secondary and tertiary education' as source
from (values ('low', '16', 1), ('medium', '18-19', 0.5), ('high', '22-25', 0.25)) as ages(education, age, share)
