"""A stand-in for your own program: it takes settings, and prints one number as its last line.

It packs a knapsack greedily, several times, with some noise in the order of the items. Its
result is the value of the items that stay behind, so less is better.
"""

import argparse
import random

CAPACITY = 1000


def pack(items: list[tuple[int, int]]) -> int:
    room, total = CAPACITY, 0
    for value, weight in items:
        if weight <= room:
            room, total = room - weight, total + value
    return total


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--noise", type=float, default=1.0)
    parser.add_argument("--restarts", type=int, default=5)
    parser.add_argument("--order", choices=["value", "weight", "ratio"], default="value")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    store, chance = random.Random(0), random.Random(options.seed)
    items = [(store.randint(10, 99), store.randint(10, 99)) for _ in range(100)]

    def appeal(item: tuple[int, int]) -> float:
        value, weight = item
        worth = {"value": value, "weight": 1 / weight, "ratio": value / weight}[options.order]
        return worth * chance.lognormvariate(0, options.noise)

    packed = max(pack(sorted(items, key=appeal, reverse=True)) for _ in range(options.restarts))
    print(sum(value for value, _ in items) - packed)


if __name__ == "__main__":
    main()
