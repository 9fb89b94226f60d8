"""The gRPC side of the orchestrator: messages, access control and the server."""
