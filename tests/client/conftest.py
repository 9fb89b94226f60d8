from tests.orchestrator.conftest import client, db, gated, launch, own_configuration, script, small

__all__ = ["client", "db", "gated", "launch", "own_configuration", "script", "small"]
