"""The best settings beside the defaults, on seeds that the search never saw."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import stdtrit

from orthoshop_analysis.stats.experiment import SAMPLE_SIZE
from orthoshop_analysis.stats.failures import Tally
from orthoshop_analysis.tuning.history import Round
from orthoshop_analysis.wording import counted, measure, unit_of

Verdict = Literal["better", "worse", "within noise"]

CONFIDENCE = 0.95
_MEANINGS = {
    "better": "the tuned settings are better",
    "worse": "the defaults are better here",
    "within noise": "the difference is within the noise",
}


@dataclass(frozen=True)
class Estimate:
    """A mean with its confidence interval. What too few values leave open is None."""

    mean: float | None
    low: float | None
    high: float | None

    @classmethod
    def of(cls, values: np.ndarray) -> "Estimate":
        values = values[~np.isnan(values)]
        if len(values) < 2:
            return cls(float(values[0]) if len(values) else None, None, None)
        # Scaled down first, because a penalty may be the largest number there is.
        power = int(np.frexp(abs(values).max())[1])
        values = np.ldexp(values, -power)
        error = values.std(ddof=1) / np.sqrt(len(values))
        margin = stdtrit(len(values) - 1, (1 + CONFIDENCE) / 2) * error
        with np.errstate(over="ignore"):
            ends = np.ldexp(values.mean() + np.array([0, -margin, margin]), power)
        return cls(*np.nan_to_num(ends).tolist())

    def without_doubt(self) -> "Estimate":
        return Estimate(self.mean, self.mean, self.mean)

    def words(self, unit: str | None = None) -> str:
        text = _rounded(self.mean, unit)
        if self.low is None or self.low == self.high:
            return text
        low, high = _rounded(self.low, unit), _rounded(self.high, unit)
        return f"{text} ({CONFIDENCE:.0%} interval {low} to {high})"


@dataclass(frozen=True)
class Showing:
    """How one of the two settings did. A trial that missed its target counts as measured."""

    response: Estimate
    trials: int
    failed: int
    missed: int

    @classmethod
    def of(cls, responses: np.ndarray, censored: np.ndarray) -> "Showing":
        failed = int(np.isnan(responses).sum())
        return cls(Estimate.of(responses), responses.size, failed, int(censored.sum()))

    @property
    def unfinished(self) -> Tally:
        return Tally(self.failed + self.missed, self.trials)


@dataclass(frozen=True)
class Confirmation:
    """`gain` is over the defaults, seed by seed, in percent where it is `relative`."""

    instances: list[str]
    tuned_on: bool
    best: Showing
    defaults: Showing | None
    gain: Estimate | None
    relative: bool
    verdict: Verdict | None
    par2: bool = False

    @classmethod
    def of(
        cls, measured: Round, instances: list[str], maximise: bool, exact: bool = False
    ) -> "Confirmation":
        """It is `exact` if the program has no noise and these are all of its instances."""
        responses, tuned_on = measured.scores, measured.plan.kind == "confirmation"
        best, *defaults = map(Showing.of, responses, measured.censored)
        if not defaults:
            return cls(instances, tuned_on, best, None, None, False, None, measured.par2)
        # In percent of each instance's own size, so that the largest does not decide alone.
        sizes = np.array([Estimate.of(each).mean or 0 for each in responses[1]])
        relative = bool((sizes > 0).all() and not (responses < 0).any() and not measured.par2)
        with np.errstate(over="ignore"):
            gains = responses[0] - responses[1] if maximise else responses[1] - responses[0]
            gains = np.nan_to_num(gains / sizes[:, None] * 100 if relative else gains, nan=np.nan)
        if len(gains) >= SAMPLE_SIZE:
            # More seeds on one instance are not more instances.
            gains = np.array([Estimate.of(each).mean for each in gains], dtype=float)
        gain = Estimate.of(gains)
        if exact and len(gains) < SAMPLE_SIZE:
            gain = gain.without_doubt()
        return cls(
            instances,
            tuned_on,
            best,
            defaults[0],
            gain,
            relative,
            _verdict(gain, best, defaults[0], exact),
            measured.par2,
        )

    def sentence(self, response: str) -> str:
        names = [name for name in self.instances if name]
        place = ", ".join(names) if len(names) <= 3 else f"{len(names)} instances"
        place = f" on {place}" * bool(names) + ", which it was not tuned on" * (not self.tuned_on)
        best, defaults, unit = self.best, self.defaults, unit_of(response)
        trials = counted(best.trials - best.failed or best.trials, "trial")
        text = f"In {trials} with fresh seeds{place}, the tuned settings gave "
        if best.response.mean is None:
            text += "no result"
        else:
            score = "PAR2" if self.par2 else f"mean {response}"
            text += f"a {score} of {best.response.words(unit)}"
        if defaults and defaults.response.mean is not None:
            text += f", and the defaults {_rounded(defaults.response.mean, unit)}"
        if defaults and (verdict := best.unfinished.verdict_beside(defaults.unfinished)):
            text += f"; one side clearly finishes more often, so {_MEANINGS[verdict]}"
        elif defaults and self.verdict and defaults.unfinished.lost == defaults.trials:
            text += f"; the defaults never finish, so {_MEANINGS[self.verdict]}"
        elif self.gain and self.verdict:
            gain = self.gain.words("%" if self.relative else unit)
            text += f"; the gain is {gain}, so {_MEANINGS[self.verdict]}"
        parts = [f"{text}."]
        for whose, showing in (("the tuned settings", best), ("the defaults", defaults)):
            if showing and showing.failed:
                parts.append(f"{showing.failed} of {showing.trials} trials of {whose} failed.")
            if showing and showing.missed:
                how = (
                    "timed out, and count twice the limit"
                    if self.par2
                    else "missed the target, so their true mean is higher"
                )
                parts.append(f"{showing.missed} of {showing.trials} trials of {whose} {how}.")
        return " ".join(parts)


def _verdict(gain: Estimate, best: Showing, defaults: Showing, exact: bool) -> Verdict | None:
    if verdict := best.unfinished.verdict_beside(defaults.unfinished):
        return verdict
    if exact and defaults.unfinished.lost == defaults.trials and not best.unfinished.lost:
        return "better"
    if gain.low is None or gain.high is None:
        return None
    if gain.low <= 0 <= gain.high:
        return "within noise"
    # A lead means nothing if it came from giving up more often. One lost result changes nothing.
    ahead, behind = (best, defaults) if gain.low > 0 else (defaults, best)
    if ahead.unfinished.lost > behind.unfinished.lost + 1:
        return None
    return "better" if ahead is best else "worse"


def _rounded(value: float | None, unit: str | None) -> str:
    if value is None:
        return "unknown"
    if unit == "s":
        return measure(value, unit, 2 if abs(value) < 1 else 3)
    digits = 3 if unit else 4
    text = f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.{digits}g}"
    return text + (unit or "")
