"""Which columns of a table name the solvers and the instances, and which hold their results."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import pandas as pd

from orthoshop_analysis.reading.contents import Column, combinations_in, determines
from orthoshop_analysis.reading.export import export_factors
from orthoshop_analysis.reading.responses import siblings
from orthoshop_analysis.reading.vocabulary import ENDINGS, Kind, says
from orthoshop_analysis.stats.observations import refuse, require_columns
from orthoshop_core.phrases import quote, quote_all
from orthoshop_core.tables import fold, words

# Columns of numbers that are no solver's results.
_ASIDE: tuple[Kind, ...] = (
    *("reference", "bound", "jobs", "machines", "size"),
    *("numbering", "seed", "notes", "derived", *ENDINGS),
)
# What papers print for each solver, in the order in which they are preferred.
_MEASURES = (
    *("mean", "avg", "average", "median", "makespan", "cmax", "cost", "obj", "value", "result"),
    *("accuracy", "", "best", "min", "max", "worst", "gap", "rpd", "arpd", "are", "dev"),
    *("time", "cpu", "seconds", "sec", "t", "sd", "std", "stdev", "rank", "failed"),
)
_MEASURE = "|".join(filter(None, _MEASURES))
_UNIT = r"(?: ?[(\[][^()]{1,8}[)\]]| ?%|[ _](?:s|ms))?"
_MEASURED = [
    re.compile(rf"(?P<solver>.+?)[ _.:/(-]+(?P<measure>{_MEASURE})\.?\)?{_UNIT}", re.IGNORECASE),
    re.compile(rf"(?P<measure>{_MEASURE}){_UNIT}[ _.:/(-]+(?P<solver>.+?)\)?", re.IGNORECASE),
]
_ACROSS_SOLVERS = re.compile(
    r"best|min|max|worst|winner|rank|diff(erence)?|delta|gap|ratio|speed ?up|improvement|p( value)?"
)
_FIGURE = re.compile(r"[<>≤≥~≈]? ?[+-]?\.?\d[\d.,:]*(e[+-]?\d+)? ?(%|m?s|\(.+\))?", re.IGNORECASE)
_NUMBERED = re.compile(r"\d")


@dataclass
class SolverColumns:
    """A table has a column of solvers, or `results` names the solver of each column.

    With solvers in one column and no `instance`, each of the `results` is an instance.
    """

    solver: str | None = None
    instance: str | None = None
    results: dict[str, str] = field(default_factory=dict)
    response: str = "result"
    remarks: list[str] = field(default_factory=list)


def find_columns(
    table: pd.DataFrame,
    solvers: Sequence[str],
    instance: str | None,
    response: str | None,
    taken: Sequence[str],
    failed: Collection[str],
) -> SolverColumns:
    """Completes what the user said. `taken` are the columns that have another role.

    Those in `failed` held words for no result, and so are a solver's even if they are now empty.
    """
    require_columns(table, [*solvers, *filter(None, [instance]), *taken])
    free = [
        x
        for x in table
        if x not in (*solvers, instance, response, *taken)
        and (x in failed or table[x].notna().any())
    ]
    if solvers[1:]:
        instance = instance or _instance_column(table, free)
        return _wide(table, SolverColumns(None, instance, {x: x for x in solvers}))
    instance = instance or next((x for x in free if says(x, "block")), None)
    free = [name for name in free if name != instance]
    solver = solvers[0] if solvers else _solver_column(table, free, instance)
    free = [name for name in free if name != solver]
    instance = instance or _instance_column(table, free)
    numbers = [x for x in free if x != instance and _holds_results(table, x)]
    if solver is None:
        return _wide(table, _column_each(table, numbers, instance, response))
    if instance is None:
        return _row_each(table, solver, numbers, response)
    return _long(table, solver, instance, response, [x for x in free if x != instance], numbers)


def _is_text(table: pd.DataFrame, name: str) -> bool:
    return not Column(table[name]).is_numeric and not says(name, "notes", "size", *ENDINGS)


def _holds_results(table: pd.DataFrame, name: str) -> bool:
    """Also where they cannot be read, such as "<0.01", so that the user is told of that cell."""
    cells = Column(table[name]).counts.index
    figures = sum(bool(_FIGURE.fullmatch(cell)) for cell in cells)
    return not says(name, *_ASIDE) and 2 * figures >= len(cells)


def _headers_name_instances(table: pd.DataFrame, names: str, free: list[str]) -> bool:
    """As with a few rows "GA" and "TS" under many headers "la01", "la02" and so on."""
    headers = [x for x in free if x != names and not says(x, "summary", "overall")]
    rows_may_be = says(names, "case") or table[names].map(str).str.contains(_NUMBERED).all()
    return len(headers) > len(table) and all(map(_NUMBERED.search, headers)) and not rows_may_be


def _solver_column(table: pd.DataFrame, free: list[str], instance: str | None) -> str | None:
    """It is headed so, or else holds a few names that meet the instances again and again."""
    texts = [name for name in free if _is_text(table, name)]
    for name in sorted(free, key=lambda name: name not in texts):
        column = Column(table[name])
        if says(name, "solver") and len(column.counts) > 1 and (name in texts or column.is_planned):
            return name
    if not instance and len(texts) == 1 and _headers_name_instances(table, texts[0], free):
        return texts[0]
    others = [instance] if instance else texts
    crossing = [
        name
        for name in texts
        if any(
            combinations_in(table, [name, x])
            >= 1.5 * max(table[name].nunique(), table[x].nunique())
            for x in others
        )
    ]
    return min(crossing, key=lambda name: (says(name, "case"), table[name].nunique()), default=None)


def _instance_column(table: pd.DataFrame, free: list[str]) -> str | None:
    named = [name for name in free if says(name, "block")] or [x for x in free if says(x, "case")]
    texts = [name for name in free if _is_text(table, name) and table[name].nunique() > 1]
    # Beside the instances there may be their families, which are fewer.
    found = named or sorted(texts, key=lambda name: -table[name].nunique())
    counts = (x for x in free[:1] if Column(table[x]).counts_rows and not says(x, "seed"))
    return next(iter(found), None) or next(counts, None)


def _column_each(
    table: pd.DataFrame, numbers: list[str], instance: str | None, response: str | None
) -> SolverColumns:
    numbers = [
        x for x in numbers if not (says(x, "summary") or _ACROSS_SOLVERS.fullmatch(words(x)))
    ]
    measures = _by_measure(numbers)
    offered = [each for each in _MEASURES if len(measures.get(each, ())) > 1]
    if response and fold(response) not in offered:
        no_solver = f"no column seems to name the solver of each {quote(response)}."
        no_column = f"there is no column {quote(response)}, and no solvers' columns end in that."
        refuse(table, f"{no_solver} Name it with --solver." if response in table else no_column)
    if not offered:
        refuse(
            table,
            "it needs a column of results for each of two solvers or more, or a column that names "
            "the solver of each row. Name the columns with --solver, --instance and --response.",
        )
    measure = fold(response) if response else offered[0]
    found = SolverColumns(None, instance, measures[measure], measure or "result")
    if others := [each for each in offered if each not in (measure, "")]:
        found.remarks.append(f"The solvers also have {quote_all(others)}. Choose with --response.")
    return found


def _row_each(
    table: pd.DataFrame, solver: str, numbers: list[str], response: str | None
) -> SolverColumns:
    measured = any(says(name, "time", "result", "merit") for name in numbers)
    if response or measured or not numbers or table[solver].duplicated().any():
        refuse(
            table,
            "no column seems to name the instances. Name it with --instance. For results on one "
            "problem, use `orthoshop analyze`.",
        )
    numbers = [name for name in numbers if not says(name, "summary", "overall")] or numbers
    remark = f"Each row is taken as a solver, and {quote_all(numbers, 4)} as the instances."
    return SolverColumns(solver, None, {x: x for x in numbers}, remarks=[remark])


def _by_measure(headers: list[str]) -> dict[str, dict[str, str]]:
    """For headers such as "GA best" and "GA time": each measure's columns, with their solvers."""
    parts = {}
    for header in headers:
        if match := next(filter(None, (each.fullmatch(header) for each in _MEASURED)), None):
            parts[header] = match["measure"].lower(), match["solver"]
    kinds = [measure for measure, _ in parts.values()]
    shared = {solver for measure, solver in parts.values() if kinds.count(measure) > 1}
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for header in headers:
        measure, solver = parts.get(header, ("", header))
        # "best fit" is a solver, unless others have a "best" too or "fit" has a column itself.
        if solver not in shared and solver not in headers:
            measure, solver = "", header
        found[measure][header] = solver
    return found


def _wide(table: pd.DataFrame, found: SolverColumns) -> SolverColumns:
    rows = (
        f"{quote(found.instance)} names the instances"
        if found.instance
        else "each row is an instance"
    )
    found.remarks.insert(0, f"The solvers are the columns {quote_all(found.results)}, and {rows}.")
    if unused := [
        x for x in table if x not in (*found.results, found.instance) and not says(x, "reference")
    ]:
        found.remarks.append(
            f"Not taken as solvers: {quote_all(unused, 8)}. To choose, repeat --solver."
        )
    if found.instance:
        found.remarks += _averaged_over(table, [found.instance], unused)
    return found


def _long(
    table: pd.DataFrame,
    solver: str,
    instance: str,
    response: str | None,
    free: list[str],
    numbers: list[str],
) -> SolverColumns:
    responses = [response] if response else _responses(table, instance, numbers)
    require_columns(table, [solver, instance, *responses])
    name = responses[0] if len(responses) == 1 else "result"
    found = SolverColumns(solver, instance, dict.fromkeys(responses, ""), name)
    found.remarks.append(
        f"{quote(solver)} names the solvers, {quote(instance)} the instances, and the results are "
        f"in {quote_all(responses)}."
    )
    if export_factors(list(table)) is None:
        others = [name for name in free if name not in responses]
        found.remarks += _averaged_over(table, [solver, instance], others)
    return found


def _averaged_over(table: pd.DataFrame, keys: list[str], others: list[str]) -> list[str]:
    """A remark on each column that tells apart rows which are taken as repeats."""
    columns = {
        x: Column(table[x]) for x in others if not says(x, "numbering", "seed", "notes", *ENDINGS)
    }
    return [
        f"A solver's rows for one instance differ in {quote(name)}, and are averaged. If that is "
        "a setting, a budget or a set of instances, compare each of its values by itself."
        for name, column in columns.items()
        if column.is_planned and not column.looks_random and not determines(table, keys, [name])
    ]


def _responses(table: pd.DataFrame, instance: str, numbers: list[str]) -> list[str]:
    varied = [x for x in numbers if not determines(table, [instance], [x])] or numbers
    likely = (
        [name for name in varied if says(name, "result", "merit")]
        or [name for name in varied if not says(name, "time")]
        # Solvers that tie everywhere are not compared by their times unasked.
        or [name for name in numbers if says(name, "result", "merit")]
        or varied
    )
    if not likely:
        refuse(table, "no column seems to hold the results. Name it with --response.")
    if likely[1:] and siblings(table, likely[0], likely) != likely:
        advice = "Choose with --response or, if each is a solver's, repeat --solver."
        refuse(table, f"the results could be {quote_all(likely)}. {advice}")
    return likely
