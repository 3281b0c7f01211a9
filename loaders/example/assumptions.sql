-- What is assumed without a published table. The job in examples/europe runs this file too.
insert into input.sex_ratio by name
select 1.05 as ratio, 'assumed: the usual sex ratio at birth' as source;

-- The reports take these ages from Eurostat and do not print them.
insert into input.graduation by name
select *, 'assumed: usual ages at the end of lower secondary, upper secondary and tertiary education' as source
from (values ('low', '16', 1), ('medium', '18-19', 0.5), ('high', '22-25', 0.25)) as ages(education, age, share);

-- CEPAM's supplement omits its weights. These reproduce its results for 2015, which therefore validate nothing.
insert into input.productivity by name
select *, 'assumed: fitted, by regressing CEPAM''s ratios of 2015 on Eurostat''s employment by education' as source
from (values ('low', 0.58), ('medium', 1), ('high', 1.57)) as weights(education, weight);
