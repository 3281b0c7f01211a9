-- The NUTS 2016 hierarchy of the EU and EFTA countries that have more than one region, or of those asked for.
insert into input.region (geo, parent, version, source)
select code, parent, 'NUTS 2016', 'Eurostat'
from read_csv('${data}/regional/nuts/nuts2016.csv')
where
    not extra_regio
    and code[:2] not in ('AL', 'CY', 'LI', 'LU', 'ME', 'MK', 'RS', 'TR', 'UK')
    and ('${countries}' = 'all' or code[:2] in string_split(replace('${countries}', ' ', ''), ','))
;
