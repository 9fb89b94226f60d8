"""An analysis as one JSON value. A figure that is undefined or infinite is null."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from math import isfinite
from typing import Any

import numpy as np

from orthoshop_analysis.reports.cautions import cautions_of
from orthoshop_analysis.reports.conclusion import conclusion_of
from orthoshop_analysis.stats.results import Analysis
from orthoshop_analysis.stats.run_times import Success
from orthoshop_analysis.terms import term_name


def to_json(analysis: Analysis) -> dict[str, Any]:
    data, table, means = analysis.data, analysis.anova, analysis.means
    stability, times, model = analysis.stability, analysis.run_times, analysis.time_model
    parts, ratios = analysis.error_parts, analysis.signal_noise

    def by_level(figures: Mapping[str, Iterable[Any]]) -> dict[str, dict[str, Any]]:
        return {
            name: dict(zip(map(str, data.levels[name]), values, strict=True))
            for name, values in figures.items()
        }

    found = {
        "response": analysis.response,
        "goal": analysis.goal,
        "trials": len(data.values),
        "failed": analysis.failed,
        "balanced": analysis.balanced,
        "columns": analysis.columns,
        "unfinished": {
            name: {str(level): tally.lost for level, tally in tallies.items()}
            for name, tallies in analysis.failures.of_levels.items()
        },
        "conclusion": conclusion_of(analysis),
        "warnings": cautions_of(analysis),
        "level_means": by_level({name: m.values for name, m in means.items()}),
        "level_intervals": by_level(
            {n: np.column_stack([m.low, m.high]) for n, m in means.items()}
        ),
        "ranges": {name: m.range for name, m in means.items()},
        "ranks": analysis.ranks,
        "signal_to_noise": by_level(ratios.levels),
        "sn": {"runs": analysis.run_ratios, "level_means": by_level(ratios.levels)}
        | _ratio_effects(analysis),
        "anova": list(map(asdict, table.rows)),
        "lack_of_fit": parts and asdict(parts.lack_of_fit),
        "pure_error": parts and asdict(parts.pure_error),
        "best": None if analysis.withheld else analysis.best,
        "within_noise": {
            name: [data.levels[name][code] for code in codes]
            for name, codes in analysis.recommendation.ties.items()
        },
        "prediction": analysis.prediction and asdict(analysis.prediction),
        "stability": stability
        and {
            "resamples": stability.resamples,
            "rank_kept": stability.rank_kept,
            "best_share": by_level(stability.best_shares),
        },
        "run_times": times
        and _success(times.overall)
        | {"levels": by_level({name: map(_success, each) for name, each in times.levels.items()})},
        "log_time_model": model
        and {
            "law": model.law.name,
            "sigma": model.sigma,
            "fits": model.fits,
            "tests": [
                {"term": term_name(term)} | asdict(test)
                for term, test in (model.tests | model.block_tests).items()
            ],
            "medians": by_level({name: rows[0] for name, rows in analysis.median_times.items()}),
        },
    }
    return _plain(found)


def _ratio_effects(analysis: Analysis) -> dict[str, Any]:
    effects = analysis.signal_noise.effects
    return {
        "ranges": effects and effects.ranges,
        "ranks": effects and effects.ranks,
        "anova": effects and list(map(asdict, effects.anova.rows)),
        "best": effects and analysis.named(effects.best),
        "prediction": effects and effects.prediction,
    }


def _success(success: Success) -> dict[str, float]:
    return {"success_rate": success.rate, "expected_running_time": success.expected_time}


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not isfinite(value) else value
