"""The tables of an analysis."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import astuple
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from orthoshop_analysis.reports.anova_table import anova_table
from orthoshop_analysis.reports.answer import best_levels_table
from orthoshop_analysis.reports.ratio_tables import ratio_anova, response_table
from orthoshop_analysis.stats.results import Analysis
from orthoshop_analysis.table import Table
from orthoshop_analysis.terms import term_name
from orthoshop_analysis.wording import digits_to_tell_apart, measure, number, p_value, percent

_MEAN_COLUMNS = ["mean", "95% low", "95% high"]
_TIME_COLUMNS = [*_MEAN_COLUMNS, "range", "SD", "ERT", "median"]

_Formats = dict[str, Callable[[Any], str]]


def result_tables(analysis: Analysis) -> list[Table]:
    """The first is the one that the answer rests on."""
    makers = (
        best_levels_table,
        _columns,
        _ranges,
        _level_means,
        anova_table,
        _interactions,
        response_table,
        ratio_anova,
        _time_tests,
        _run_times,
        _runs,
    )
    return [table for make in makers if (table := make(analysis))]


def _columns(analysis: Analysis) -> Table | None:
    if analysis.reasons is None:
        return None
    rows = [
        (name, role or "not used", analysis.reasons.get(name, ""))
        for name, role in analysis.columns.items()
    ]
    frame = pd.DataFrame(rows, columns=["column", "role", "because it"])
    return Table("columns", "Roles of the columns", frame.loc[:, (frame != "").any()])


def _ranges(analysis: Analysis) -> Table:
    frame = pd.DataFrame({"factor": list(analysis.means)})
    if analysis.meanings.keys() & analysis.means.keys():
        frame["meaning"] = [analysis.meanings.get(name, "") for name in analysis.means]
    frame["range"] = [means.range for means in analysis.means.values()]
    frame["rank"] = list(analysis.ranks.values())
    note = "A factor's range is its highest level mean less its lowest."
    if stability := analysis.stability:
        frame["rank kept"] = list(stability.rank_kept.values())
        frame["95% of ranks"] = [
            f"{low} to {high}" if low < high else str(low)
            for low, high in stability.rank_interval.values()
        ]
        note += (
            f" Ranks were recomputed in {stability.resamples:,} resamples of the {stability.drawn}."
        )
    frame["best"] = list(map(str, analysis.best.values()))
    formats = {"rank kept": percent} | _time_formats(analysis)
    return Table("ranges", f"Range analysis of {_subject(analysis)}", frame, note, formats)


def _level_means(analysis: Analysis) -> Table:
    def column(figures: Mapping[str, Iterable[Any]]) -> list[Any]:
        return [figure for name in analysis.means for figure in figures[name]]

    means = analysis.means.values()
    frame = _levels_frame(analysis)
    frame["trials"] = np.concatenate([m.trials for m in means])
    frame[_MEAN_COLUMNS] = np.vstack([np.column_stack([m.values, m.low, m.high]) for m in means])
    frame["S/N (dB)"] = column(analysis.signal_noise.levels)
    note = (
        f"S/N is the mean signal-to-noise ratio ({analysis.signal_noise.kind}); higher is better."
    )
    if analysis.stability and analysis.stability.best_shares:
        frame["best in"] = column(analysis.stability.best_shares)
        note += ' "Best in" is the share of resamples that recommend the level.'
    if analysis.data.sampled or analysis.data.seed:
        units = "instances" if analysis.data.sampled else "seeds"
        note += f" The intervals leave out what the {units} do to all levels alike."
    if analysis.failures.total.lost:
        frame = _with_unfinished(analysis, frame)
        note += " Unfinished trials failed, were cut off or have no result."
    formats = _mean_formats(analysis, frame) | {"best in": percent}
    title = f"Level means of {_subject(analysis)}"
    return Table("level-means", title, _defined(frame), note, formats, grouped=True)


def _with_unfinished(analysis: Analysis, means: pd.DataFrame) -> pd.DataFrame:
    """With the count beside each mean, and a row too for each level that has no result."""
    rows = [
        (name, str(level), tally.lost)
        for name, tallies in analysis.failures.of_levels.items()
        for level, tally in tallies.items()
    ]
    frame = pd.DataFrame(rows, columns=["factor", "level", "unfinished"]).merge(means, "left")
    frame["trials"] = frame["trials"].fillna(0).astype(int)
    frame.insert(3, "unfinished", frame.pop("unfinished"))
    return frame


def _interactions(analysis: Analysis) -> Table | None:
    rows = [
        (term_name(pair), f"{first}, {second}", *figures)
        for pair, means in analysis.pair_means.items()
        for (first, second), *figures in zip(
            product(*(analysis.data.levels[name] for name in pair)),
            means.trials,
            means.values,
            means.low,
            means.high,
            strict=True,
        )
    ]
    if not rows:
        return None
    frame = pd.DataFrame(rows, columns=["interaction", "levels", "trials", *_MEAN_COLUMNS])
    title = f"Means of {_subject(analysis)} by pairs of levels"
    formats = _mean_formats(analysis, frame)
    return Table("interactions", title, _defined(frame), "", formats, grouped=True)


def _time_tests(analysis: Analysis) -> Table | None:
    if (model := analysis.time_model) is None:
        return None
    tests = model.tests | model.block_tests
    rows = [(term_name(term), *astuple(test)) for term, test in tests.items()]
    if model.lack_of_fit:
        rows.append(("lack of fit", *astuple(model.lack_of_fit)))
    frame = pd.DataFrame(rows, columns=["term", "df", "χ²", "p"]).astype({"p": float})
    note = (
        f"Likelihood-ratio tests in a {model.law.name} model (scale {number(model.sigma, 3)}), "
        "with p corrected for the sample size. A cut-off trial counts as longer than its budget."
    )
    if not model.fits:
        note += " The model does not fit these times, and the conclusion does not rest on it."
    elif analysis.data.sampled or analysis.data.seed:
        note += (
            f" Here p allows for the {'instances' if analysis.data.sampled else 'shared seeds'}."
        )
    return Table("log-time-model", "Censored log-time model", frame, note, {"p": p_value})


def _run_times(analysis: Analysis) -> Table | None:
    if analysis.run_times is None:
        return None
    successes = [each for levels in analysis.run_times.levels.values() for each in levels]
    frame = _levels_frame(analysis)
    frame["success"] = [success.rate for success in successes]
    frame["95% interval"] = [" to ".join(map(percent, s.rate_interval)) for s in successes]
    frame["ERT"] = [success.expected_time for success in successes]
    note = "ERT, the expected running time, is the time of all trials over the number of successes."
    if medians := analysis.median_times:
        frame[["median", "95% low", "95% high"]] = np.vstack(
            [
                medians[name].T if name in medians else np.full((len(means.values), 3), np.nan)
                for name, means in analysis.means.items()
            ]
        )
        modelled = analysis.time_model and analysis.time_model.fits
        note += f" The medians {'come from the log-time model' if modelled else 'are as observed'}."
    title = f"Success and run times: {_subject(analysis)}"
    formats = {"success": percent} | _time_formats(analysis)
    return Table("run-times", title, _defined(frame), note, formats, grouped=True)


def _runs(analysis: Analysis) -> Table:
    data, started = analysis.data, analysis.failures.trials
    trials = pd.Series(data.values).groupby(data.run[data.cell])
    ratios = analysis.signal_noise.runs
    results = pd.DataFrame(
        {"trials": trials.size(), "mean": trials.mean(), "SD": trials.std(), "S/N (dB)": ratios}
    )
    if analysis.run_times:
        results["success"] = [run.rate for run in analysis.run_times.runs]
        results["ERT"] = [run.expected_time for run in analysis.run_times.runs]
    results = results.reindex(analysis.run_positions).reset_index(drop=True)
    results["trials"] = results["trials"].fillna(0).astype(int)
    if analysis.failures.total.lost:
        lost = np.bincount(started.run[started.cell], ~started.reached)
        results.insert(1, "unfinished", lost.astype(int))
    formats = _mean_formats(analysis, results) | {"success": percent}
    levels = {
        f"{name} (level)" if name in formats or name in results else name: np.array(
            list(map(str, started.levels[name]))
        )[codes]
        for name, codes in started.run_codes.items()
    }
    frame = pd.concat([pd.DataFrame(levels), _defined(results)], axis=1)
    return Table("runs", f"Results by run: {_subject(analysis)}", frame, "", formats)


def _levels_frame(analysis: Analysis) -> pd.DataFrame:
    data = analysis.data
    rows = [(name, str(level)) for name in data.factors for level in data.levels[name]]
    return pd.DataFrame(rows, columns=["factor", "level"])


def _mean_formats(analysis: Analysis, frame: pd.DataFrame) -> _Formats:
    show = partial(number, digits=digits_to_tell_apart(frame["mean"]))
    return _time_formats(analysis, frame["mean"]) or dict.fromkeys(_MEAN_COLUMNS, show)


def _time_formats(analysis: Analysis, times: Iterable[float] = ()) -> _Formats:
    """Each time carries the unit that suits it."""
    show = partial(measure, unit="s", digits=digits_to_tell_apart(times, 2))
    return dict.fromkeys(_TIME_COLUMNS, show) if analysis.unit == "s" else {}


def _subject(analysis: Analysis) -> str:
    return analysis.response if analysis.unit == "s" else analysis.label


def _defined(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.dropna(axis="columns", how="all")
