"""The tuning strategy: pure functions of the space, the budget, the seed and the trials so far."""
