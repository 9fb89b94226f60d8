"""Run one with `python -m benchmarks.NAME`. Each measures Orthoshop beside a peer."""
