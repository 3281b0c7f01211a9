-- The bounds of an age label: 7, 5-9, 100+, or Eurostat's Y7, Y5-9, Y_LT5 and Y_GE100. NULL for anything else.
create or replace macro first_age(label) as
case
    when try_cast(label as utinyint)::varchar = label::varchar and try_cast(label as utinyint) < 150
        then try_cast(label as utinyint)::integer
    when regexp_full_match(label::varchar, 'Y_LT[1-9]\d?') then 0
    when
        regexp_full_match(label::varchar, 'Y?(\d\d?|1[0-4]\d)(\+|-(\d\d?|1[0-4]\d))?|Y_GE(\d\d?|1[0-4]\d)')
        and coalesce(
            try_cast(regexp_extract(label::varchar, '-(\d+)', 1) as integer)
            >= try_cast(regexp_extract(label::varchar, '\d+') as integer),
            true
        )
        then try_cast(regexp_extract(label::varchar, '\d+') as integer)
end;

comment on macro first_age is 'The lowest age of a label such as 7, 5-9 or 100+; NULL if it is no age label.';

create or replace macro last_age(label) as
case
    when label::varchar like 'Y_LT%' then try_cast(regexp_extract(label::varchar, '\d+$') as integer) - 1
    when label::varchar not like 'Y_GE%' then try_cast(regexp_extract(label::varchar, '\d+$') as integer)
end;

comment on macro last_age is 'The highest age of a label such as 7 or 5-9; NULL for an open group such as 100+.';
