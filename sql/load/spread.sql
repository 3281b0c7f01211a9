-- Each known label gets a part of the unknown in its cell, in proportion to its size. Net figures weigh by magnitude.
-- Grain of `shares`: a row with a known label, in a cell that has some unknown and some known.
-- Reads: cells, labelled
create or replace table shares as
with known as (
    select
        known.id,
        cell,
        unknown.figure as unknown,
        abs(known.figure) as weight,
        sum(abs(known.figure)::decimal(38, 12)) over (partition by cell)::double as weights
    from labelled as known
    inner join (from labelled where label = 'UNK') as unknown using (cell)
    where known.label != 'UNK'
)
select id, cell, unknown * weight / weights as share from known where weights > 0;

update cells set $figure = cells.$figure + shares.share from shares where cells._id = shares.id and shares.share != 0
