"""The SQL functions, a module per subject. Each module lists its own in `FUNCTIONS`."""
