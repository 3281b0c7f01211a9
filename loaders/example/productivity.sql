-- CEPAM's supplement omits its weights. These reproduce its results for 2015, which therefore validate nothing.
select *, 'assumed: fitted, by regressing CEPAM''s ratios of 2015 on Eurostat''s employment by education' as source
from (values ('low', 0.58), ('medium', 1), ('high', 1.57)) as weights(education, weight)
