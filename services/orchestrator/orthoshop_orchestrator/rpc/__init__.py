"""Both ends of the gRPC calls: the server, its remote, their messages and the token."""
