-- The runs that are beyond the latest $keep of their model, scenario and status, and older than $days days.
-- A limit that is NULL does not apply. With $job, only that job's runs are looked at.
-- Reads: meta.run
select run
from meta.run
where $job::varchar is null or job = $job
qualify
    row_number() over (partition by model, scenario, status order by finished_at desc, run) > coalesce($keep::bigint, 0)
    and epoch($now::timestamp - finished_at) >= 86400 * coalesce($days::double, 0)
order by finished_at, run
