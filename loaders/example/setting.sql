select
    'participation_basis' as name,
    'population' as value,
    'input.participation is set from ratios of whole populations' as source
