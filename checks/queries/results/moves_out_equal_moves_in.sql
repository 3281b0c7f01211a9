-- Over all areas, each year's moves out equal its moves in.
-- Reads: output.move
with moved as (select year, sex, sum(coalesce(moves_out - moves_in, 'nan')) as surplus from output.move group by all)

select cell_name(null, year, sex) as cell, moved.surplus as residual
from range($first_year, $last_year) as years(year)
cross join (values ('F'), ('M')) as sexes(sex)
left join moved using (year, sex)
