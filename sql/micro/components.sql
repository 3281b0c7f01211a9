-- The components of change. Grain: geo, year, sex, age reached, component.
-- Reweighting at a jump-off counts as migration, as a statistical adjustment does in official balances.
-- Reads: micro.labelled
select 1 as replicate, geo, year, sex, age, component, exact_sum(n) as n
from micro.labelled
inner join
    (
        values
            ('birth', 'births'),
            ('death', 'deaths'),
            ('arrival', 'immigrants'),
            ('move_in', 'immigrants'),
            ('reweighted_up', 'immigrants'),
            ('departure', 'emigrants'),
            ('move_out', 'emigrants'),
            ('reweighted_down', 'emigrants')
    ) as components(kind, component) using (kind)
group by all
