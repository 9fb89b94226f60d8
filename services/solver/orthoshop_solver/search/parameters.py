"""The settings of each algorithm, with their meanings and ranges."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import suggestion

Value = int | float | str

TOPOLOGIES = ("ring", "neighbours", "complete")
MAX_ISLANDS = 256


@dataclass(frozen=True)
class Setting:
    """One parameter: a number from `low` to `high`, or one of `choices`."""

    meaning: str
    default: Value
    low: float = 0
    high: float = 1
    choices: tuple[str, ...] = ()

    def check(self, name: str, value: object) -> Value:
        """The value in this setting's type. Text, as the command line gives it, is parsed."""
        if self.choices:
            if not isinstance(value, str) or value not in self.choices:
                raise InputError(
                    f'unknown {name} "{value}". {suggestion(str(value), self.choices)}'
                )
            return value
        whole = isinstance(self.default, int)
        try:
            number = float(str(value))
        except ValueError:
            number = math.nan
        if not self.low <= number <= self.high or (whole and not number.is_integer()):
            raise InputError(
                f"{name} ({self.meaning}) must be a {'whole ' * whole}number "
                f"from {self.low:,} to {self.high:,}, not {value}."
            )
        return int(number) if whole else number


def _setting(meaning: str, default: Value, **limits: Any) -> Any:
    return field(default=default, metadata={"setting": Setting(meaning, default, **limits)})


@dataclass(frozen=True)
class GaParameters:
    """The island genetic algorithm of Zhang et al. (2020). The defaults are theirs for ft06."""

    GGAP: float = _setting("generation gap", 0.75)
    XOVR: float = _setting("crossover rate", 0.6)
    MUTR: float = _setting("mutation rate", 0.05)
    SUBPOP: int = _setting("islands", 5, low=1, high=MAX_ISLANDS)
    NIND: int = _setting("members per island", 250, low=2, high=100_000)
    INSER: float = _setting("insertion rate", 0.2)
    MIGR: float = _setting("migration rate", 0.3)
    MIGGEN: int = _setting("generations between migrations", 3, low=1, high=1_000_000)
    topology: str = _setting("who sends elites to whom", "ring", choices=TOPOLOGIES)
    mutation: str = _setting(
        "what MUTR is the chance of", "per_position", choices=("per_position", "per_offspring")
    )


@dataclass(frozen=True)
class MemeticParameters:
    """Islands of annealed and tabu-searched solutions, which breed."""

    islands: int = _setting("islands", 2, low=1, high=MAX_ISLANDS)
    population: int = _setting("members per island, 0 to suit the budget", 0, high=1000)
    patience: int = _setting(
        "tabu iterations without a gain that end a search, 0 to suit the budget", 0, high=10**9
    )
    tenure: int = _setting("shortest tabu tenure, before adding jobs/machines", 3, high=1000)
    tenure_spread: int = _setting("random extra tenure", 6, low=1, high=1000)
    diversity: float = _setting("distance kept between members at first, as a share", 0.6)
    annealing: float = _setting("how much of the budget anneals the first members", 0.4)
    topology: str = _setting("who sends elites to whom", "complete", choices=TOPOLOGIES)


Parameters = GaParameters | MemeticParameters

ALGORITHMS: dict[str, type[Parameters]] = {"memetic": MemeticParameters, "ga": GaParameters}


def settings_of(algorithm: str) -> dict[str, Setting]:
    if algorithm not in ALGORITHMS:
        raise InputError(f'unknown algorithm "{algorithm}". {suggestion(algorithm, ALGORITHMS)}')
    return {each.name: each.metadata["setting"] for each in fields(ALGORITHMS[algorithm])}


def make_parameters(
    algorithm: str, values: Mapping[str, object], called: str = "setting"
) -> Parameters:
    """Checked parameters. `called` is the user's word for the values, for error messages."""
    settings = settings_of(algorithm)
    checked: dict[str, Any] = {}
    for name, value in values.items():
        if name not in settings:
            raise InputError(
                f'unknown {called} "{name}" for algorithm "{algorithm}". '
                + suggestion(name, settings)
            )
        checked[name] = settings[name].check(name, value)
    return ALGORITHMS[algorithm](**checked)
