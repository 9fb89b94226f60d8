"""A table of solvers' results that were measured elsewhere, wide or long, as their scores."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from orthoshop_analysis.comparing import Scores, Size, score, score_run_times
from orthoshop_analysis.comparing.scores import Goal
from orthoshop_analysis.reading.contents import Column, determines
from orthoshop_analysis.reading.endings import read_statuses
from orthoshop_analysis.reading.export import CLOCKS, Export, export_factors
from orthoshop_analysis.reading.roles import spelled
from orthoshop_analysis.reading.solver_cells import code_among, totals_among, with_plain_numbers
from orthoshop_analysis.reading.solver_columns import SolverColumns, find_columns
from orthoshop_analysis.reading.vocabulary import Kind, says
from orthoshop_analysis.stats.observations import Floats, read_numbers, refuse, require_columns
from orthoshop_analysis.stats.validity import disturbance
from orthoshop_core.errors import located
from orthoshop_core.phrases import quote, quote_all

# Further than this factor from the best known values, results are gaps or times.
_SAME_SCALE = 4
_PRODUCT = re.compile(r"\(?(\d+) ?[x×*,] ?(\d+)\)?", re.IGNORECASE)


class SolverTable(NamedTuple):
    scores: Scores
    columns: SolverColumns
    best_known: str | None
    remarks: list[str]


def read_solver_table(
    table: pd.DataFrame,
    solvers: Sequence[str] = (),
    instance: str | None = None,
    response: str | None = None,
    best_known: str | None = None,
    goal: Goal | None = None,
) -> SolverTable:
    """The arguments name columns. What is not given is found from the headers and the cells."""
    if table.empty:
        refuse(table, "it has no rows.")
    instance, response, best_known = (
        x and spelled(table, x) for x in (instance, response, best_known)
    )
    solvers = [spelled(table, name) for name in solvers]
    if (export := Export.of(table)) and (settings := export.factors):
        table = export.trials
        if not solvers and settings[1:] and "solver" not in settings:
            refuse(table, f"this study varied {quote_all(settings)}. Name one with --solver.")
        solvers = solvers or ["solver" if settings[1:] else settings[0]]
        if export.response:
            return _read_export(export, solvers[0], response or export.response, best_known, goal)
    table, blanked = with_plain_numbers(table, [instance, *([] if solvers[1:] else solvers)])
    failed = [name for name in blanked if blanked[name]]
    taken = [best_known] if best_known else []
    columns = find_columns(table, solvers, instance, response, taken, failed)
    remarks = list(columns.remarks)
    if columns.instance and (totals := totals_among(table[columns.instance])):
        table = table[~table[columns.instance].isin(totals)]
        remarks.append(f"Left out, as rows that sum up the others: {quote_all(totals, 5)}.")
    if texts := list(dict.fromkeys(x for name in columns.results for x in blanked.get(name, ()))):
        remarks.append(f"Read as no result: {quote_all(texts, 5)}.")
    if columns.solver and columns.instance:
        table, endings = _without_failures(table, columns, goal)
        remarks += endings
    if goal is None:
        goal, doubts = _usual_goal(columns.response)
        remarks += doubts
    names = (
        _names(table, columns.instance)
        if columns.instance
        else table.index.map(str).to_series(index=table.index)
    )
    results = _long_form(table, columns, names)
    if (code := code_among(results["value"])) is not None:
        results["value"] = results["value"].replace(code, np.nan)
        remarks.append(f"Read as no result: {code}, the only result below zero.")
    by_instance = not columns.solver or columns.instance
    if by_instance and not best_known and (name := _describing(table, "reference", columns)):
        if _same_scale(results, pd.Series(_numbers(table, name), names)):
            best_known = name
            remarks.append(f"{quote(name)} is taken as the best known value.")
        else:
            remarks.append(f"{quote(name)} is far from the results, so no gaps are taken to it.")
    known = dict(zip(names, _numbers(table, best_known), strict=True)) if best_known else {}
    sizes = _sizes(table, columns, names) if by_instance else {}
    with located(table.attrs.get("source") or "the table"):
        scores = score(results, columns.response, goal, known, sizes)
    if (scores.trials != scores.trials[:1]).any():
        remarks.append(
            "A solver has more rows on some instances than on others. If the absent ones are "
            "failures, add them with an empty result."
        )
    return SolverTable(scores, columns, best_known, remarks)


def _read_export(
    export: Export, solver: str, response: str, best_known: str | None, goal: Goal | None
) -> SolverTable:
    """It gives what its study gave."""
    table, is_own = export.trials, response == export.response
    require_columns(table, [solver, "instance", response])
    names, solved = table["instance"].fillna("").map(str), export.solved(response)
    values = pd.Series(_numbers(table, response), table.index).where(table["failure"].isna())
    if is_race := response in CLOCKS and solved is None and table["reached"].notna().any():
        solved = table["reached"].astype(str).str.casefold().isin(["true", "1"])
        if response == "wall_seconds" and "found_seconds" in table:
            values = table["found_seconds"].astype(float)
    results = pd.DataFrame({"solver": _names(table, solver), "instance": names, "value": values})
    # The best known values are those of the objective, which has the gaps beside it.
    if not best_known and response not in (*CLOCKS, "gap", "peak_mb") and is_own:
        best_known = "best_known" if table["best_known"].notna().any() else None
    known = dict(zip(names, _numbers(table, best_known), strict=True)) if best_known else {}
    remarks: list[str] = []
    if goal is None and is_own:
        goal = "max" if export.goal == "max" else "min"
    elif goal is None:
        goal, remarks = _usual_goal(response)
    with located(table.attrs.get("source") or "the table"):
        if solved is None or goal == "max":
            scores = score(results, response, goal, known)
        else:
            name = f"{response} to the target" if is_race else response
            scores = score_run_times(
                results.assign(value=values.where(solved)), name, export.time_limit
            )
    scores = replace(scores, withheld=disturbance(table, response))
    columns = SolverColumns(solver, "instance", {response: ""}, response)
    return SolverTable(scores, columns, best_known, remarks)


def _usual_goal(response: str) -> tuple[Goal, list[str]]:
    if says(response, "gain"):
        return "max", [f"A larger {quote(response)} is taken as better. If not, add --goal min."]
    if response == "result" or says(response, "merit") or not says(response, "time", "result"):
        return "min", ["Smaller results are taken as better. If not, add --goal max."]
    return "min", []


def _same_scale(results: pd.DataFrame, known: pd.Series) -> bool:
    ratios = results["value"] / results["instance"].map(known.groupby(level=0).first())
    near = ratios.dropna().between(1 / _SAME_SCALE, _SAME_SCALE)
    return near.empty or bool(near.mean() > 0.1)


def _without_failures(
    table: pd.DataFrame, columns: SolverColumns, goal: Goal | None
) -> tuple[pd.DataFrame, list[str]]:
    responses = list(columns.results)
    others = [x for x in table if x not in (columns.solver, columns.instance, *responses)]
    timed = goal != "max" and says(columns.response, "time")
    table, reached, remarks = read_statuses(table, others, responses, timed, None)
    lost = table[reached].eq(False) if reached else pd.Series(False, table.index)
    if export_factors(list(table)) is not None and "failure" in table:
        lost |= table["failure"].notna()
    return table.assign(**{name: table[name].mask(lost) for name in responses}), remarks


def _long_form(table: pd.DataFrame, columns: SolverColumns, names: pd.Series) -> pd.DataFrame:
    solvers = _names(table, columns.solver).to_numpy() if columns.solver else None
    turned = columns.solver and not columns.instance
    return pd.concat(
        [
            pd.DataFrame(
                {
                    "solver": owner if solvers is None else solvers,
                    "instance": owner if turned else names.to_numpy(),
                    "value": _numbers(table, header),
                }
            )
            for header, owner in columns.results.items()
        ],
        ignore_index=True,
    )


def _names(table: pd.DataFrame, header: str) -> pd.Series:
    cells = table[header]
    if cells.isna().any():
        refuse(
            table, f"{quote(header)} is empty. Every row needs a name there.", cells.isna().idxmax()
        )
    return cells.map(str)


def _numbers(table: pd.DataFrame, header: str) -> Floats:
    finite = table[header].mask(table[header].isin([np.inf, -np.inf]))
    return read_numbers(table.assign(**{header: finite}), header)


def _describing(table: pd.DataFrame, kind: Kind, columns: SolverColumns) -> str | None:
    """A column of numbers that is headed so, and has one value for each instance."""
    for name in table.columns:
        if says(name, kind) and name not in columns.results and _describes(table, name, columns):
            column = Column(table[name])
            is_flag = says(name, "outcome") and set(column.numbers) <= {0, 1}
            if column.numbers.notna().all() and len(column.counts) and not is_flag:
                return name
    return None


def _describes(table: pd.DataFrame, name: str, columns: SolverColumns) -> bool:
    return not columns.instance or determines(table, [columns.instance], [name])


def _sizes(table: pd.DataFrame, columns: SolverColumns, names: pd.Series) -> dict[str, Size]:
    jobs, machines, size = (
        _describing(table, kind, columns) for kind in ("jobs", "machines", "size")
    )
    texts = next((table[x] for x in table if says(x, "size") and x not in columns.results), None)
    if jobs and machines:
        texts = table[jobs].map("{:g}".format) + "×" + table[machines].map("{:g}".format)
    elif number := size or jobs:
        pairs = zip(names, _numbers(table, number), strict=True)
        return {name: Size(f"{amount:.15g}", amount) for name, amount in pairs if amount > 0}
    products = (
        {}
        if texts is None
        else dict(zip(names, texts.map(str).map(_PRODUCT.fullmatch), strict=True))
    )
    return {
        name: Size(f"{m[1]}×{m[2]}", int(m[1]) * int(m[2])) for name, m in products.items() if m
    }
