-- Puts all tables on the same age groups, by cutting each group wherever another table has a boundary.
-- Grain of `age_piece`: age (a group as given), piece. `standard` is the piece's share by the standard schedule.
-- Reads: age_table, figure
create or replace table age_piece as
with
    groups as (select distinct age, youngest, beyond from age_table),
    cuts as (select distinct unnest([youngest, beyond]) as start from groups),
    pieces as (select start, lead(start) over (order by start) as stop from cuts),
    weighted as (
        select start, stop, sum(rogers_castro_standard(single) order by single) as weight
        from pieces
        inner join range(150) as ages(single) on single >= start and single < least(stop, greatest(start, 100) + 1) or single = start
        where stop is not null
        group by all
    )
select
    age,
    start || case when stop = 999 then '+' when stop = start + 1 then '' else '-' || (stop - 1) end as piece,
    weight / sum(weight order by start) over (partition by age) as standard
from groups
inner join weighted on start >= youngest and stop <= beyond;

-- The ways to share a group among its pieces: as in the tables that cut it equally often, pooled. Where their own
-- groups
-- are wider than a piece, the standard schedule decides. A way is thin if a group of 1,000 or more is split by a tenth
-- as many persons or fewer, who are under 100 or leave a fifth of it empty by that schedule. These limits are
-- assumptions.
-- Grain: age, cuts, piece.
create or replace table possible_split as
with
    wide as (select distinct age, youngest, beyond from age_table semi join (from age_piece where piece <> age) using (age)),
    counts as (
        select table_id, age, is_profile, sum(value order by value) as n
        from figure
        where is_profile or letters = 'A' and geo is null
        group by all
    ),
    boundaries as (
        select distinct table_id, unnest([youngest, beyond]) as boundary
        from age_table
        semi join (from counts where n > 0) using (table_id)
    ),
    donors as (
        select age, table_id, count(*) as cuts
        from wide
        inner join boundaries on boundary > youngest and boundary < beyond
        group by age, table_id
    ),
    pooled as (
        select
            donors.age,
            cuts,
            piece,
            sum(n * standard order by n * standard) as n,
            bool_or(standard < 1) as is_assumed,
            bool_and(is_profile) as is_count
        from donors
        inner join counts using (table_id)
        inner join age_piece on age_piece.age = counts.age
        group by all
    ),
    sizes as (select age, sum(value order by value) as size from figure where is_profile group by age)
select
    age,
    cuts,
    piece,
    is_assumed,
    coalesce(n, 0) / nullif(sum(n order by piece) over way, 0) as borrowed,
    sum(if(is_count, n, null) order by piece) over way as persons,
    coalesce(
        persons > 0
        and size >= greatest(10 * persons, 1000)
        and (persons < 100 or sum(if(n > 0, 0, standard) order by piece) over way > 0.2),
        false
    ) as is_thin
from age_piece
inner join (select distinct age, cuts from donors) using (age)
left join pooled using (age, cuts, piece)
left join sizes using (age)
window way as (partition by age, cuts);

-- The finest way that is not thin. Without one, or if it has nobody, the standard schedule. Grain: age, piece.
create or replace table age_split as
with chosen as (from possible_split where not is_thin qualify cuts = max(cuts) over (partition by age))
select age, piece, coalesce(borrowed, standard) as share, borrowed is null or coalesce(is_assumed, false) as is_assumed
from age_piece
left join chosen using (age, piece);

-- Counts and shares are divided among the pieces. A ratio holds for each of them.
create or replace table figure as
select
    figure.* replace (
        piece as age, value * if(is_profile or letters = 'A' and geo is null, coalesce(share, 1), 1) as value
    )
from figure
left join age_split using (age);

create or replace table profile as select * exclude (is_profile, table_id) from figure where is_profile;
create or replace table supplied as select * exclude (is_profile, table_id) from figure where not is_profile;

-- The age groups, sexes and groups of citizenship that the data have. Grain: letter (A, S or C), level.
create or replace table level as
select 'A' as letter, age as level from figure where age is not null
union
select 'S', unnest(['F', 'M']) from (select distinct sex from figure where sex is not null)
union
select 'C', citizenship from figure where not is_unknown(citizenship)
