-- Imputation shares out each row's persons, and neither adds nor loses any.
-- Reads: imputed_part, receiver
with parts as (select record, fsum(n) as n from imputed_part group by record)
select 'row ' || record as cell, (parts.n - receiver.n) / if(receiver.n = 0, 1, receiver.n) as residual
from receiver
full join parts using (record)
