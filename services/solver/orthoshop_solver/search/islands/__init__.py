"""The islands of each algorithm, and the migration that joins those of one search."""
