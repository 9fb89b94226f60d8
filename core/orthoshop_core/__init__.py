"""Errors, files and tables, as every other package needs them. Private: import `orthoshop`."""
