"""Laws of the logarithm of a run time, each shifted so that its median is 0."""

from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from orthoshop_analysis.stats.observations import Booleans, Floats

_LOG_ROOT_TAU = 0.5 * np.log(2 * np.pi)


class Contributions(NamedTuple):
    """Each trial's log likelihood, and minus its first and second derivatives."""

    value: Floats
    score: Floats
    curvature: Floats


class Law(Protocol):
    name: str

    def log_survival(self, z: Floats) -> Floats: ...

    def quantile(self, log_survival: Floats) -> Floats: ...

    def contributions(self, z: Floats, reached: Booleans) -> Contributions: ...


class LogNormal:
    name = "log-normal"

    def log_survival(self, z: Floats) -> Floats:
        return log_ndtr(-z)

    def quantile(self, log_survival: Floats) -> Floats:
        return -ndtri_exp(log_survival)

    def contributions(self, z: Floats, reached: Booleans) -> Contributions:
        value, score, curvature = -(z**2) / 2 - _LOG_ROOT_TAU, z.copy(), np.ones_like(z)
        cut = np.flatnonzero(~reached)
        log_survival = self.log_survival(z[cut])
        hazard = np.exp(value[cut] - log_survival)
        value[cut], score[cut] = log_survival, hazard
        curvature[cut] = np.clip(hazard * (hazard - z[cut]), 0, 1)
        return Contributions(value, score, curvature)


class Weibull:
    """It includes the exponential law, which a search without memory follows."""

    name = "Weibull"

    def log_survival(self, z: Floats) -> Floats:
        return -np.log(2) * np.exp(np.minimum(z, 200))

    def quantile(self, log_survival: Floats) -> Floats:
        return np.log(-log_survival / np.log(2))

    def contributions(self, z: Floats, reached: Booleans) -> Contributions:
        hazard = -self.log_survival(z)
        return Contributions(reached * (z + np.log(np.log(2))) - hazard, hazard - reached, hazard)


LOG_NORMAL: Law = LogNormal()
WEIBULL: Law = Weibull()
