"""The kernels for shops with rules, or with another objective than the makespan."""
