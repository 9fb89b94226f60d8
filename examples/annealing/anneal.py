"""Simulated annealing for a travelling salesman. Its last line of output is the tour's length."""

import argparse
import math
import random

Tour = list[tuple[float, float]]

STEPS = 8000

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("cities", type=int)
parser.add_argument("--temperature", type=float, default=1.0)
parser.add_argument("--cooling", type=float, default=0.01, help="last over first temperature")
parser.add_argument("--move", choices=["swap", "insert", "reverse"], default="swap")
parser.add_argument("--seed", type=int, default=0)
options = parser.parse_args()

# The number of cities decides where they are, and the seed only how they are searched.
atlas = random.Random(options.cities)
tour = [(atlas.random(), atlas.random()) for _ in range(options.cities)]
chance = random.Random(options.seed)


def length(cities: Tour) -> float:
    return sum(map(math.dist, cities, cities[1:] + cities[:1]))


def neighbour(cities: Tour) -> Tour:
    i, j = sorted(chance.sample(range(len(cities)), 2))
    cities = cities.copy()
    if options.move == "swap":
        cities[i], cities[j] = cities[j], cities[i]
    elif options.move == "insert":
        cities.insert(i, cities.pop(j))
    else:
        cities[i : j + 1] = reversed(cities[i : j + 1])
    return cities


best = current = length(tour)
for step in range(STEPS):
    temperature = options.temperature * options.cooling ** (step / STEPS)
    candidate = neighbour(tour)
    if (new := length(candidate)) < current + temperature * chance.expovariate(1):
        tour, current, best = candidate, new, min(best, new)
print(best)
