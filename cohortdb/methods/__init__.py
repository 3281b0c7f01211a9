"""A package per subject: the order of its steps, and nothing that the engine does."""
