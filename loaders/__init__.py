"""Files and services to input tables, and the bundled example."""
