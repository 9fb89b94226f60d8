"""Altair charts. Each holds aggregates only, however many trials there are."""
