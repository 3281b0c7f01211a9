"""The report: one HTML file, with the verdict, the inputs and the results, which needs no network."""
