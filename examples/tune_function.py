"""Tune a Python function:  python examples/tune_function.py"""

import random

import orthoshop


def descend(rate: float, momentum: float, seed: int) -> float:
    """How far noisy gradient descent ends from the bottom of a narrow valley."""
    noise = random.Random(seed)
    loss = 0.0
    for steepness in (1, 25):
        position, velocity = 1.0, 0.0
        for _ in range(50):
            velocity = momentum * velocity - rate * (steepness * position + noise.gauss(0, 0.1))
            position += velocity
        loss += steepness * position**2
    return loss


study = orthoshop.Study(
    name="descent",
    function=descend,
    factors={
        "rate": {"min": 0.0001, "max": 0.1, "log": True},
        "momentum": {"min": 0.0, "max": 0.99},
    },
    tune={"defaults": {"rate": 0.001, "momentum": 0.0}},
)
results = orthoshop.tune(study, budget=100, engine="local")
print(results.best)
