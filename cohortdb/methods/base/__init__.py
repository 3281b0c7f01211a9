"""The base population: from margins or records to the joint population, and from that to actors."""
