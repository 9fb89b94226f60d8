"""The last candidates, run side by side on shared seeds, and the choice of the winner."""

import numpy as np
from scipy.special import bdtr

from orthoshop_analysis.tuning.outlook import Outlook
from orthoshop_analysis.tuning.points import distinct_points, row_keys
from orthoshop_analysis.tuning.regions import ACCEPTED_RISK

SHORTLIST = 100
# What a sure failure costs the winner and the reserve, in standard deviations of the scores.
PRICE_OF_RISK, PRICE_FOR_THE_RESERVE = 1.0, 10.0
CERTAINTY = 0.99


def leaders(
    outlook: Outlook, random: np.random.Generator, untried: np.ndarray | None = None
) -> np.ndarray:
    """The point that is expected to be best, and then the others by their chance to beat it.

    Those that have failed more than bad luck explains are left out, so there may be none.
    """
    points = np.vstack([_sound(outlook), *([] if untried is None else [untried])])
    points = distinct_points(points[~_among(points, _unsound(outlook))])
    if not len(points):
        return points
    surcharge = PRICE_OF_RISK * outlook.risk(points)
    if outlook.is_erratic:
        surcharge += outlook.danger(points, ACCEPTED_RISK)
    shortlist = np.argsort(outlook.surface.mean(points) + surcharge, kind="stable")[:SHORTLIST]
    points, surcharge = points[shortlist], surcharge[shortlist]
    belief = outlook.surface.belief(points, rough=True)
    winners = (belief.draw(random) + surcharge[:, None]).argmin(axis=0)
    wins, mean = np.bincount(winners, minlength=len(points)), belief.mean + surcharge
    return points[np.lexsort([mean, -wins, mean > mean.min()])]


def winner(outlook: Outlook, random: np.random.Generator, exact: bool) -> np.ndarray:
    """One that has worked on the touchy instances. If all have failed, that with most results."""
    ranked = leaders(outlook, random)
    if not len(ranked):
        return outlook.seen.points[outlook.seen.trials.argmax()]
    proofs = _proofs(outlook, ranked, outlook.touchy)
    ranked = ranked[proofs == proofs.max()]
    # Without noise, what was measured on every instance counts for more than the surface.
    measured = _complete_means(outlook) if exact else {}
    if row_keys(ranked[:1])[0] not in measured:
        return ranked[0]
    points = np.vstack([ranked, _sound(outlook)])
    return points[np.argmin([measured.get(key, np.inf) for key in row_keys(points)])]


def reserve(outlook: Outlook, instances: list[int]) -> np.ndarray:
    """For a winner that has failed on `instances`: the best safe point, as an array of one or none.

    One that has worked on more of those comes first.
    """
    points = distinct_points(_sound(outlook))
    heights = outlook.surface.mean(points) + PRICE_FOR_THE_RESERVE * outlook.risk(points)
    return points[np.lexsort(np.array([heights, -_proofs(outlook, points, instances)]))[:1]]


def tolerated(outlook: Outlook, trials: int) -> int:
    """The failures that bad luck alone hardly ever exceeds. It is never all of the trials."""
    likely = bdtr(np.arange(trials), trials, outlook.bad_luck) < CERTAINTY
    return min(int(likely.sum()), trials - 1)


def _proofs(outlook: Outlook, points: np.ndarray, instances: list[int]) -> np.ndarray:
    """On how many of the instances each point has worked."""
    worked = outlook.seen[outlook.failed == 0]
    found = [_among(points, worked.points[worked.instances[:, at] > 0]) for at in instances]
    return sum(found, np.zeros(len(points), dtype=int))


def _sound(outlook: Outlook) -> np.ndarray:
    points = outlook.seen.points[outlook.seen.trials > 0]
    return points[~_among(points, _unsound(outlook))]


def _unsound(outlook: Outlook) -> np.ndarray:
    seen = outlook.seen
    _, rows, point = np.unique(row_keys(seen.points), return_index=True, return_inverse=True)
    failed, worked = (
        np.bincount(point, each).astype(int) for each in (outlook.failed, seen.trials)
    )
    suspects = np.flatnonzero(failed)
    guilty = [x for x in suspects if failed[x] > tolerated(outlook, failed[x] + worked[x])]
    return seen.points[rows[guilty]]


def _complete_means(outlook: Outlook) -> dict[bytes, float]:
    """The mean loss of each point that has met every instance, by its key."""
    seen = outlook.seen[outlook.seen.trials > 0]
    losses: dict[bytes, np.ndarray] = {}
    for key, value, met in zip(row_keys(seen.points), seen.values, seen.instances > 0, strict=True):
        known = losses.setdefault(key, np.full(len(met), np.nan))
        if np.isnan(known[met]).all():
            known[met] = value
    return {key: each.mean() for key, each in losses.items() if not np.isnan(each).any()}


def _among(points: np.ndarray, others: np.ndarray) -> np.ndarray:
    keys = set(row_keys(others))
    return np.array([key in keys for key in row_keys(points)], dtype=bool)
