"""What to expect at the best levels, and whether fresh trials bore it out, in plain words."""

from collections.abc import Iterator

from orthoshop_analysis.stats.confirmation import Confirmation
from orthoshop_analysis.stats.results import Analysis
from orthoshop_analysis.stats.target import distances
from orthoshop_analysis.wording import (
    counted,
    digits_to_tell_apart,
    measure,
    setting,
)


def prediction_of(analysis: Analysis) -> Iterator[str]:
    if (prediction := analysis.prediction) is None:
        return
    yield (
        f"At the best levels, the predicted {predicted_figure(analysis)} is "
        f"{quantity(analysis, prediction.value)}"
        f"{interval(analysis, prediction.low, prediction.high)}."
    )
    yield from off_target(analysis)
    if prediction.floored:
        yield "The additive model goes below 0, which no trial did, so it was held at 0."
    elif prediction.scale == "log" and analysis.expectation.evidence.basis == "mean":
        yield "It comes from a model of logarithms, because the additive one reaches below 0."


def predicted_figure(analysis: Analysis) -> str:
    in_logs = analysis.prediction is not None and analysis.prediction.scale == "log"
    average = "median" if analysis.time_model else "geometric mean" if in_logs else "mean"
    return f"{average} {analysis.response}"


def off_target(analysis: Analysis) -> Iterator[str]:
    if (prediction := analysis.prediction) is None:
        return
    target, low, high = analysis.target, prediction.low, prediction.high
    if target is not None and low is not None and high is not None and not low <= target <= high:
        yield f"That misses the target by {quantity(analysis, abs(prediction.value - target))}."
        yield from _nearer_run(analysis, target, prediction.value)


def _nearer_run(analysis: Analysis, target: float, predicted: float) -> Iterator[str]:
    runs, nearest = analysis.signal_noise.results, analysis.best_run
    (distance,) = distances(runs, target)[runs.cells_with(nearest)]
    if distance < abs(predicted - target) and nearest != analysis.best:
        yield (
            f"Unless a level in between can be set, prefer {setting(nearest)}, whose results were "
            f"typically {quantity(analysis, distance)} from it."
        )


def confirmation_of(analysis: Analysis) -> Iterator[str]:
    if (verdict := analysis.confirmation) is None:
        return
    if not verdict.trials:
        yield f"Confirmation: each of {counted(verdict.failed, 'fresh trial')} failed."
        yield _comparison(analysis, verdict)
        return
    trials = counted(verdict.trials, "fresh trial")
    if verdict.levels != analysis.best:
        trials += f" at other levels ({setting(verdict.levels)})"
    if verdict.observed is None:
        yield f"Confirmation: of {trials}, only {verdict.successes:,} reached the target."
    else:
        bounds = interval(analysis, verdict.low, verdict.high)
        yield f"Confirmation: {trials} gave {quantity(analysis, verdict.observed)}{bounds}."
    if verdict.failed:
        yield f"Another {verdict.failed:,} failed."
    if verdict.prediction and verdict.held is not None:
        predicted = f"The prediction of {quantity(analysis, verdict.prediction.value)}"
        lower = verdict.observed is not None and verdict.observed < verdict.prediction.value
        doubt = (
            f"did not hold: the result is {'lower' if lower else 'higher'}, so the model misses "
            "something, such as an interaction"
        )
        yield f"{predicted} {'held' if verdict.held else doubt}."
    else:
        yield "Whether the prediction held cannot be judged."
    yield _comparison(analysis, verdict)


def _comparison(analysis: Analysis, verdict: Confirmation) -> str:
    if verdict.comparison == "same":
        return "These levels are themselves the array's best run."
    rival = "the array's best run"
    if verdict.best_run_observed is not None:
        source = "fresh trials" if verdict.best_run_repeated else "its own trials"
        rival += f" ({quantity(analysis, verdict.best_run_observed)} in {source})"
    return {
        "better": f"These levels beat {rival}.",
        "worse": f"These levels did worse than {rival}. Prefer it: {setting(verdict.best_run)}.",
        "within noise": f"The difference from {rival} is within noise.",
        None: f"The trials are too few to compare these levels with {rival}.",
    }[verdict.comparison]


def quantity(analysis: Analysis, value: float) -> str:
    # No time is known to more than a few percent.
    least = 2 if analysis.unit == "s" else 4
    digits = digits_to_tell_apart(analysis.data.values[:1000].tolist(), least)
    return measure(value, analysis.unit, digits)


def interval(analysis: Analysis, low: float | None, high: float | None) -> str:
    if low is None or high is None:
        return ""
    return f" (95% interval {quantity(analysis, low)} to {quantity(analysis, high)})"
