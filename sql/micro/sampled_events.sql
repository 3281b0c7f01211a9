-- The events of the actors whose identity falls in the sample, and the births of those actors.
-- Reads: happened
select * from happened where is_sampled(id, $1) or (kind = 0 and is_sampled(detail, $1))
