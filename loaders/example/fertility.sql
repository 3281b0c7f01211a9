select *, 'UN WPP 2022, medium variant' as source from example.un_fertility
