-- Each receiver's persons, shared among the values of the imputed variable. A row that has a value stays whole.
-- Grain: record, value.
-- Reads: donor_share, receiver
select record, level, value, n * coalesce(share, 1) as n from receiver left join donor_share using (receiver_group)
