"""The DuckDB file: its format, its one writer and the named queries that read it."""
