"""Studies and tunings: making them, running them and reading their results."""

DEFAULT_DATABASE = "orthoshop.duckdb"
