-- Each known label's part of the unknown in its cell, in proportion to its size. Net figures weigh by magnitude.
-- Grain: a row with a known label, in a cell that has some unknown and some known.
-- Reads: labelled
with
    unknown as (select cell, figure from labelled where label = 'UNK'),

    known as (
        select
            labelled.id,
            labelled.cell,
            abs(labelled.figure) as weight,
            sum(abs(labelled.figure)::decimal(38, 12)) over (partition by labelled.cell)::double as weights,
            unknown.figure as unknown
        from labelled
        inner join unknown using (cell)
        where labelled.label != 'UNK'
    )

select id, cell, unknown * weight / weights as share
from known
where weights > 0
