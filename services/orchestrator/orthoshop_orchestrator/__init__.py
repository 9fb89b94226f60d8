"""Studies, their trials, the store and the gRPC server. Private: import `orthoshop`."""
