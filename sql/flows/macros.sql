-- Macros that the steps of the flow matrices share.
create or replace macro is_unknown(code) as lower(code) in ('unknown', 'unk');

create or replace macro is_area(code) as code <> 'world' and not is_unknown(code);

create or replace macro years_of(year, last_year) as range(year, coalesce(last_year, year) + 1);

create or replace macro period_name(year, last_year) as year || coalesce('-' || last_year, '');

create or replace macro flow_name(origin, destination, year) as
concat_ws(', ', 'origin=' || origin, 'destination=' || destination, 'year=' || year);

-- The residual of a sum: relative for large ones, in persons for those below one.
create or replace macro relative_gap(found, wanted) as (found - wanted) / greatest(abs(wanted), 1);

create or replace macro area_letter(direction) as if(direction = 'emigration', 'O', 'D');

-- One spelling of an age label: Y5-9 becomes 5-9, and Y_GE85 becomes 85+.
create or replace macro plain_age(label) as
first_age(label) || case when last_age(label) is null then '+' when last_age(label) = first_age(label) then '' else '-' || last_age(label) end;
