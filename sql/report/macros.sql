-- A number as JSON, in as few characters as a chart needs.
create or replace temp macro short(x, digits) as
case
    when not coalesce(isfinite(x), false)
    then 'null'
    when abs(x) >= 10 ** (digits - 1)
    then round(x)::bigint::varchar
    else printf('%.' || digits || 'g', x::double)
end
;
