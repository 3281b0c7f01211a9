"""A run: read the inputs in one short open, compute and check in private, publish in one short transaction."""
