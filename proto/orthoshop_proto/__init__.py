"""The gRPC contract, package `orthoshop.v1`, and the stubs generated from it."""
