"""A tuning as a chain of ordinary studies."""
