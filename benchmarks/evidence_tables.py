"""Simulated tables of the kinds that people bring. `effect` is 0, or 1 for a plain effect.

In each, factor A is the one that is judged, and an effect favours its level "a".
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

Random = np.random.Generator
Maker = Callable[[Random, float], pd.DataFrame]


def alarm_of_anova(found: dict[str, Any]) -> bool:
    return _significant(found["anova"])


def alarm_of_ratios(found: dict[str, Any]) -> bool:
    return _significant(found["sn"]["anova"])


def alarm_of_pair(found: dict[str, Any]) -> bool:
    """Whether the steady levels "a" and "b" are told apart, where one of them is the best."""
    near = {found["best"]["A"], *found["within_noise"]["A"]}
    return len(near & {"a", "b"}) == 1


def alarm_of_conclusion(found: dict[str, Any]) -> bool:
    return any("A (p" in text.split("The nearest")[0] for text in found["conclusion"])


def alarm_of_failures(found: dict[str, Any]) -> bool:
    return found["conclusion"][0].startswith("Clearly more trials failed")


def _significant(rows: list[dict[str, Any]]) -> bool:
    p = next(row["p"] for row in rows if row["term"] == "A")
    return p is not None and p < 0.05


@dataclass(frozen=True)
class Kind:
    name: str
    plain_effect: str
    make: Maker
    options: dict[str, Any] = field(default_factory=dict)
    alarm: Callable[[dict[str, Any]], bool] = alarm_of_anova


def grid(copies: int = 1, **levels: Any) -> pd.DataFrame:
    return pd.DataFrame(list(product(*levels.values())) * copies, columns=list(levels))


def shared(table: pd.DataFrame, names: list[str], random: Random) -> np.ndarray:
    """A standard normal draw for each combination of these columns."""
    group = table.groupby(names).ngroup().to_numpy()
    return random.standard_normal(group.max() + 1)[group]


def noise(table: pd.DataFrame, random: Random) -> np.ndarray:
    return random.standard_normal(len(table))


def lead(table: pd.DataFrame) -> pd.Series:
    return -1.0 * (table["A"] == "a")


def instances(count: int, size: float, wild: float = 1, lost: float = 0) -> Maker:
    def make(random: Random, effect: float) -> pd.DataFrame:
        table = grid(5, A="abc", instance=[f"i{n}" for n in range(count)])
        suits = shared(table, ["A", "instance"], random) * np.where(table["A"] == "c", wild, 1)
        y = 20 * shared(table, ["instance"], random) + suits + 0.3 * noise(table, random)
        table["y"] = 1000 + y + effect * size * lead(table)
        return table[random.random(len(table)) >= lost]

    return make


def one_instance_often(random: Random, effect: float) -> pd.DataFrame:
    table = grid(2, A="abc", instance=range(12))
    table = pd.concat([table, grid(100, A="abc", instance=[0])], ignore_index=True)
    y = shared(table, ["A", "instance"], random) + 0.3 * noise(table, random)
    return table.assign(y=100 + y + effect * 1.5 * lead(table))


def unlike_instances(random: Random, effect: float) -> pd.DataFrame:
    table = grid(3, A="abc", instance=range(12))
    percent = shared(table, ["A", "instance"], random) + 0.3 * noise(table, random)
    return table.assign(y=2.0 ** table["instance"] * (100 + percent + effect * 1.5 * lead(table)))


def swings(random: Random, effect: float) -> pd.DataFrame:
    table = grid(2, A="ab", B="uv", damp=[-1, 0, 1])
    swing = table["damp"] * np.where(table["B"] == "u", 20, 2)
    return table.assign(y=50 + swing + noise(table, random) + effect * 1.5 * lead(table))


def seeds(suits: float, size: float) -> Maker:
    def make(random: Random, effect: float) -> pd.DataFrame:
        table = grid(A="ab", B="uv", C="xy", seed=range(8))
        y = 20 * shared(table, ["seed"], random) + suits * shared(table, ["A", "seed"], random)
        return table.assign(y=500 + y + noise(table, random) + effect * size * lead(table))

    return make


def conditions(random: Random, effect: float) -> pd.DataFrame:
    table = grid(A="ab", B="uv", C="xy")
    for name, level in {"frost": 40, "room": 70, "heat": 95}.items():
        table[name] = level + noise(table, random) + effect * 1.5 * lead(table)
    return table


def readings(random: Random, effect: float) -> pd.DataFrame:
    table = grid(A="ab", B="uv", C="xy", D="pq")
    specimens = 50 + noise(table, random) + effect * 2 * lead(table)
    return table.assign(**{f"h{n}": specimens + 0.2 * noise(table, random) for n in range(5)})


def spreads(counts: list[int], sizes: list[float], size: float, offset: float = 0) -> Maker:
    """The last level is the wild one, and `offset` makes it worse."""

    def make(random: Random, effect: float) -> pd.DataFrame:
        table = pd.DataFrame({"A": np.repeat(list("abc")[: len(counts)], counts)})
        y = np.repeat(sizes, counts) * noise(table, random) + offset * (table["A"] == "c")
        return table.assign(y=500 + y + effect * size * lead(table))

    return make


def outer_array(random: Random, effect: float) -> pd.DataFrame:
    table = grid(A="ab", B="uvw", C="xyz", heat=[0, 1], damp=[0, 1])
    swing = (2 * table["heat"] - 1) * (3 + effect * 1.5 * lead(table))
    return table.assign(y=50 + swing + table["damp"] + noise(table, random))


def nominal(random: Random, effect: float) -> pd.DataFrame:
    table = grid(6, A="abc", B=[450, 500, 550])
    spread = 0.02 * 4 ** (effect * lead(table))
    return table.assign(y=table["B"] * (1 + spread * noise(table, random)))


def failures(random: Random, effect: float) -> pd.DataFrame:
    table = grid(16, A="abc")
    chance = np.where(table["A"] == "c", 0.15 + 0.6 * effect, 0.15)
    return table.assign(
        y=np.where(random.random(len(table)) < chance, np.nan, noise(table, random))
    )


def failures_by_instance(random: Random, effect: float) -> pd.DataFrame:
    table = grid(5, A="ab", instance=range(24))
    limit = np.where(table["A"] == "b", 1.3 - 1.3 * effect, 1.3)
    lost = shared(table, ["A", "instance"], random) > limit
    return table.assign(y=np.where(lost, np.nan, noise(table, random)))


def lost_at_random(random: Random, effect: float) -> pd.DataFrame:
    table = grid(4, A="ab", B="uv", C="xy")
    y = noise(table, random) + effect * 1.5 * lead(table)
    return table.assign(y=np.where(random.random(len(table)) < 0.1, np.nan, y))


def bookkeeping(random: Random, effect: float) -> pd.DataFrame:
    table = grid(5, A="ab", B="uv")
    table.insert(0, "Nr.", np.arange(1, len(table) + 1))
    table["draw"] = random.integers(10**6, size=len(table))
    return table.assign(y=noise(table, random) + effect * 1.5 * lead(table))


def nested(random: Random, effect: float) -> pd.DataFrame:
    table = grid(3, A="ab", oven="123")
    y = table["oven"].astype(float) + noise(table, random) + effect * 1.7 * lead(table)
    return table.assign(oven=table["A"] + table["oven"], y=y)


def never_run(random: Random, effect: float) -> pd.DataFrame:
    table = grid(4, A="abc", B="uv").query("A != 'a' or B != 'u'")
    return table.assign(
        y=noise(table, random) + 3 * (table["B"] == "v") + effect * 2.5 * lead(table)
    )


def timed(logs: Maker, budget: float) -> Maker:
    def make(random: Random, effect: float) -> pd.DataFrame:
        table = logs(random, effect)
        seconds = np.exp(table["y"])
        return table.assign(y=seconds.where(seconds < budget))

    return make


def log_times(count: int, suits: float, size: float, unsolved: bool = False) -> Maker:
    def make(random: Random, effect: float) -> pd.DataFrame:
        table = grid(6, A="ab", instance=range(count))
        y = 0.5 * shared(table, ["instance"], random) + 20 * unsolved * (table["instance"] == 0)
        y += suits * shared(table, ["A", "instance"], random) + 0.5 * noise(table, random)
        return table.assign(y=2 + y + effect * size * lead(table))

    return make


def fast_or_never(random: Random, effect: float) -> pd.DataFrame:
    table = grid(40, A="ab")
    y = -1.5 + 0.2 * noise(table, random) + effect * 0.7 * lead(table)
    return table.assign(y=y + 20 * (random.random(len(table)) < 0.2))


_CLIMATES = {"response": ["frost", "room", "heat"]}
_BUDGET = {"cutoff": 20}
KINDS = [
    Kind(
        "3 levels, one failing more; 16 trials each",
        "75% against 15%",
        failures,
        {},
        alarm_of_failures,
    ),
    Kind(
        "failures that come by the instance; 24 instances",
        "50% against 10%",
        failures_by_instance,
        {},
        alarm_of_failures,
    ),
    Kind("a tenth of 32 results lost at random", "1.5 SD", lost_at_random),
    Kind("40 instances, 5 seeds each", "0.8 SD", instances(40, 0.8)),
    Kind("6 instances, 5 seeds each", "2.2 SD", instances(6, 2.2)),
    Kind("12 instances, one level ten times as wild", "2 SD", instances(12, 2, wild=10)),
    Kind("12 instances, half of the rows absent", "1.5 SD", instances(12, 1.5, lost=0.5)),
    Kind("12 instances, one with 50 times the seeds", "1.5 SD", one_instance_often),
    Kind("12 instances whose sizes differ 2,000-fold", "1.5 SD", unlike_instances),
    Kind("8 shared seeds", "1 SD", seeds(0, 1)),
    Kind("8 shared seeds, which suit the levels differently", "2 SD", seeds(3, 6)),
    Kind("3 conditions in columns", "1.5 SD", conditions, _CLIMATES),
    Kind("conditions that another factor damps", "1.5 SD", swings, {"noise": ["damp"]}),
    Kind("5 readings of each of 16 specimens", "2 SD", readings, {"readings": True}),
    Kind("a level 30 times as wild; 12 trials each", "1.7 SD", spreads([12] * 3, [1, 1, 30], 1.7)),
    Kind(
        "the same, and worse: the two steady levels",
        "1.7 SD",
        spreads([12] * 3, [1, 1, 30], 1.7, 100),
        {},
        alarm_of_pair,
    ),
    Kind(
        "5 trials of a level 10 times as wild, beside 30",
        "2 of its SD",
        spreads([30, 5], [1, 10], 20),
    ),
    Kind(
        "5 trials of a level 3 times as wild, beside 20", "2 of its SD", spreads([20, 5], [1, 3], 6)
    ),
    Kind(
        "S/N ratios over an outer array",
        "half the swing",
        outer_array,
        {"goal": "nominal", "noise": ["heat", "damp"]},
        alarm_of_ratios,
    ),
    Kind(
        "S/N ratios of 9 runs, nominal is best",
        "a quarter of the spread",
        nominal,
        {"goal": "nominal", "target": 500},
        alarm_of_ratios,
    ),
    Kind("row numbers and seeds among the columns", "1.5 SD", bookkeeping),
    Kind("ovens nested in lines", "1.7 SD", nested),
    Kind("a pair of levels never run", "2.5 SD", never_run, {"interactions": ["A:B"]}),
    Kind(
        "run times on 12 instances, some blank",
        "1.6 SD",
        timed(log_times(12, 0.5, 0.8), 20),
        _BUDGET,
        alarm_of_conclusion,
    ),
    Kind(
        "run times on 4 instances, one never solved",
        "1.4 SD",
        timed(log_times(4, 0, 0.7, True), 20),
        _BUDGET,
        alarm_of_conclusion,
    ),
    Kind(
        "run times that end quickly or never",
        "half the time",
        timed(fast_or_never, 20),
        _BUDGET,
        alarm_of_conclusion,
    ),
]
