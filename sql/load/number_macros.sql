-- Numbers as people write them. The digits of a cell: without flags, and without spaces or apostrophes as thousands.
create or replace temp macro flag_pattern(letters) as '(?:\s+|\s*\()(' || letters || ')\)?$|\s*(\*+)$';

create or replace temp macro flag_of(cell, letters) as
nullif(regexp_extract(cell, flag_pattern(letters), 1) || regexp_extract(cell, flag_pattern(letters), 2), '');

create or replace temp macro ungrouped(figure) as
case
    when regexp_full_match(figure, '[-+]?[1-9]\d{0,2}([\pZ\x27\x{2019}]\d{3})+([.,]\d*)?')
        then regexp_replace(figure, '[\pZ\x27\x{2019}]', '', 'g')
    else figure
end;

create or replace temp macro digits_of(cell, letters) as
ungrouped(
    regexp_replace(
        regexp_replace(regexp_replace(cell, flag_pattern(letters), ''), '^\x27|^="(.*)"$', '\1'),
        '^[\x{2212}\x{2013}]',
        '-'
    )
);

create or replace temp macro is_missing(digits) as
regexp_full_match(lower(digits), '|:[a-z@]*|\.+|-+|[\x{2014}\x{2026}x/]|na|n/a|#n/a|n\.a\.|nan|null');

-- The number with a point as its decimal mark, and with a comma. NULL if it cannot be read that way.
create or replace temp macro with_point(digits) as
case
    when regexp_full_match(digits, '[-+]?((\d+|[1-9]\d{0,2}(,\d{3})+)(\.\d*)?|\.\d+)([eE][-+]?\d+)?')
        then try_cast(replace(digits, ',', '') as double)
end;

create or replace temp macro with_comma(digits) as with_point(translate(digits, '.,', ',.'));
