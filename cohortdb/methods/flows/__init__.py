"""Migration flow matrices by the MIMOSA method (de Beer, van der Erf and Raymer 2009). See docs/flows.md."""
