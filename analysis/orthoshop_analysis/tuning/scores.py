"""Turns raw responses into scores that a smooth surface with even noise can describe."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from orthoshop_analysis.tuning.history import Round
from orthoshop_analysis.tuning.space import Space

# As in the PAR2 score of solver competitions, a missed target costs twice the budget.
CENSORED_PENALTY = 2.0
SHIFTS = (1, 2, 4, 100)
# Programs often print the largest float to mean that they found nothing.
LARGEST = 1e100


@dataclass(frozen=True)
class Scores:
    """A row for each run of each round. Lower is better."""

    points: np.ndarray
    values: np.ndarray
    trials: np.ndarray
    rounds: np.ndarray


def score(space: Space, rounds: Sequence[Round], maximise: bool) -> Scores:
    losses = _comparable(rounds, maximise)
    known = np.concatenate([each[~np.isnan(each)] for each in losses])
    failure = known.max(initial=0.0) + _typical(known)
    # Instances are averaged first. After the logarithm, doing well on just one would pay.
    losses = [np.nan_to_num(each, nan=failure).mean(axis=1) for each in losses]
    pooled = np.concatenate([each.ravel() for each in losses])
    least, typical = pooled.min(), _typical(pooled[pooled < failure] - pooled.min())

    # A logarithm tames the long tail of run times. Its shift leaves the scores least skewed.
    def tamed(loss: np.ndarray, shift: float) -> np.ndarray:
        return np.log(loss - least + shift * typical)

    shift = min(SHIFTS, key=lambda each: _lopsidedness(tamed(pooled, each)))
    logs = [tamed(each, shift) for each in losses]
    values = np.concatenate([each.mean(axis=1) for each in logs])
    return Scores(
        points=np.array([space.point(run) for each in rounds for run in each.plan.runs]),
        values=(values - values.mean()) / (values.std() if np.ptp(values) > 0 else 1.0),
        trials=np.concatenate([np.full(len(each), each[0].size) for each in logs]),
        rounds=np.concatenate([np.full(len(each), number) for number, each in enumerate(logs)]),
    )


def _comparable(rounds: Sequence[Round], maximise: bool) -> list[np.ndarray]:
    """How far each trial is from the best on its instance, in units of that instance's size."""
    sign = -1.0 if maximise else 1.0
    losses = [
        sign * np.where(r.censored, CENSORED_PENALTY, 1.0) * r.responses.clip(-LARGEST, LARGEST)
        for r in rounds
    ]
    by_instance: dict[int, list[np.ndarray]] = {}
    for each, loss in zip(rounds, losses, strict=True):
        for column, instance in enumerate(each.plan.instances):
            by_instance.setdefault(instance, []).append(loss[:, column])
    for views in by_instance.values():
        known = np.concatenate([view[~np.isnan(view)] for view in views])
        if known.size:
            size = max(_typical(np.abs(known)), 1 / LARGEST)
            for view in views:
                view[:] = (view - known.min()) / size
    return losses


def _typical(sizes: np.ndarray) -> float:
    return float(np.median(sizes[sizes > 0])) if sizes.any() else 1.0


def _lopsidedness(values: np.ndarray) -> float:
    if values.size < 3 or np.ptp(values) == 0:
        return 0.0
    return abs(float(np.mean(((values - values.mean()) / values.std()) ** 3)))
