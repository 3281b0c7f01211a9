-- Events by kind. Grain: geo, year, sex, kind.
-- Reads: micro.labelled
select geo, year, sex, kind, exact_sum(n) as n from micro.labelled group by all
