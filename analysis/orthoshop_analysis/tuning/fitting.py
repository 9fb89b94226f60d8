"""Fitting the kernel to the observations."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import ndtri

from orthoshop_analysis.tuning.kernel import Prior, Shape
from orthoshop_analysis.tuning.likelihood import Likelihood

# A longer fit follows the noise, and tunes no better.
FIRST_STEPS, LATER_STEPS, MOST_REFITS = 25, 8, 2
# In prior deviations.
FURTHEST = 4.5
# In log likelihood. On a smooth target, ripples would only chase the noise.
EVIDENCE_FOR_RIPPLES = 3.0
# A fluke lies so many times further off than is usual, which is never taken to be very near.
FLUKE, LEAST_USUAL = 3.5, 0.6


def fit(likelihood: Likelihood) -> Shape:
    """The most probable shape. It sets the `doubts` of a tamed likelihood."""
    prior = Prior(likelihood.coordinates)
    standard = _improved(likelihood, prior, np.zeros_like(prior.deviations), FIRST_STEPS)
    for _ in range(MOST_REFITS if likelihood.tamed else 0):
        known = likelihood.doubts > 0
        likelihood.doubts = _doubts(likelihood, prior.shape(standard))
        if not likelihood.doubts[~known].any():
            break
        standard = _improved(likelihood, prior, standard, LATER_STEPS)
    shape = prior.shape(standard)
    smooth = shape._replace(ripples=np.zeros_like(shape.ripples))
    evidence = likelihood.misfit(smooth)[0] - likelihood.misfit(shape)[0]
    return shape if evidence > EVIDENCE_FOR_RIPPLES else smooth


def _improved(likelihood: Likelihood, prior: Prior, start: np.ndarray, steps: int) -> np.ndarray:
    def improbability(standard: np.ndarray) -> tuple[float, np.ndarray]:
        value, slope = likelihood.misfit(prior.shape(standard))
        return value + standard @ standard / 2, slope * prior.deviations + standard

    return minimize(
        improbability,
        start,
        jac=True,
        method="L-BFGS-B",
        bounds=[(-FURTHEST, FURTHEST)] * len(start),
        options={"maxfun": steps, "ftol": 1e-4, "maxcor": 20},
    ).x


def _doubts(likelihood: Likelihood, shape: Shape) -> np.ndarray:
    """The most likely noise of its own for each row that is far worse than the others suggest.

    A row that is far better may have found a narrow basin, and is believed.
    """
    surprises, variances = likelihood.left_out(shape)
    deviations = surprises / np.sqrt(variances)
    usual = max(np.median(abs(deviations)) / ndtri(0.75), LEAST_USUAL)
    return np.where(deviations > FLUKE * usual, surprises**2 - variances, 0.0)
