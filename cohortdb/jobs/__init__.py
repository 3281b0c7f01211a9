"""Jobs: reading the file, finding the steps that are due, and carrying them out."""
