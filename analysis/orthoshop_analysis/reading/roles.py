"""Which columns of a user's table are responses, factors, blocks or mere bookkeeping."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import pandas as pd

from orthoshop_analysis.reading import bookkeeping
from orthoshop_analysis.reading.contents import Column
from orthoshop_analysis.reading.endings import read_statuses, without_failure_words
from orthoshop_analysis.reading.export import Export
from orthoshop_analysis.reading.responses import usual_responses
from orthoshop_analysis.reading.vocabulary import says
from orthoshop_analysis.stats.observations import refuse, require_columns
from orthoshop_analysis.terms import term_name
from orthoshop_analysis.wording import listing

_EFFORTS = {"evaluations", "generations", "cpu_seconds", "wall_seconds"}


@dataclass
class Roles:
    """What the user said about the columns. What is empty or None is left to `Reading`."""

    responses: list[str] = field(default_factory=list)
    factors: list[str] = field(default_factory=list)
    interactions: list[str] = field(default_factory=list)
    noise: list[str] = field(default_factory=list)
    block: str | None = None
    seed: str | None = None
    reached: str | None = None
    readings: bool | None = None
    specimen: str | None = None

    @property
    def taken(self) -> list[str]:
        single = filter(None, [self.block, self.seed, self.reached, self.specimen])
        return [*self.responses, *self.factors, *self.noise, *single]


def spelled(table: pd.DataFrame, name: str) -> str:
    """The table's own spelling of a name that differs from it only in case or outer spaces."""
    matches = [header for header in table.columns if _fold(header) == _fold(name)]
    return matches[0] if len(matches) == 1 else name


def spelled_term(table: pd.DataFrame, term: str) -> str:
    if (whole := spelled(table, term)) in table.columns:
        return whole
    return ":".join(spelled(table, name) for name in term.split(":"))


class Reading:
    """Completes what the user said about the columns, from their headers and their contents.

    `reasons` says why a column is not used, and `remarks` what else was assumed.
    """

    def __init__(
        self, table: pd.DataFrame, said: Roles, goal: str = "min", cutoff: float | None = None
    ) -> None:
        require_columns(table, list(dict.fromkeys([*said.taken, *table.columns])))
        self.table, self.roles = table, replace(said)
        self.reasons: dict[str, str] = {}
        self.remarks: list[str] = []
        self.export, self.cutoff = Export.of(table), cutoff
        if self.export and self.export.response in table and not said.responses:
            self.roles.responses = [str(self.export.response)]
        self._find_responses()
        if goal == "min" and any(says(name, "ratio") for name in self.roles.responses):
            self.remarks.append("Is the response an S/N ratio? Then add --goal max.")
        elif goal == "min" and (merits := [x for x in self.roles.responses if says(x, "merit")]):
            self.remarks.append(
                f"A smaller {_quoted(merits[:1])} is taken as better. If not, add --goal max."
            )
        if self.export:
            self._read_export(self.export, goal)
        elif self.roles.responses and len(table):
            self._read_statuses(goal, cutoff)
            self._columns = {name: Column(self.table[name]) for name in table}
            if not said.factors:
                self._set_aside(self._by_itself)
            self._find_seed()
            self._find_block()
            if not said.factors:
                self._set_aside(self._beside_others)
                self._find_factors()
            if said.readings is not False and not self.roles.reached:
                self._find_specimen()

    def check(self) -> None:
        """Refuses a table in which no factor was found."""
        if not self.roles.factors and self.reasons:
            whys = [f'"{name}" {reason}' for name, reason in list(self.reasons.items())[:4]]
            refuse(
                self.table,
                f"no column looks like a factor: {listing(whys)}. Name the factors with --factor, "
                "and repeat --response for replicates. To compare methods that have a column each, "
                "use `orthoshop compare`.",
            )

    def known_terms(self, terms: list[str]) -> list[str]:
        """Without the unused columns, which are in the error already and need no pooling."""
        return [term for term in terms if term not in self.reasons]

    @property
    def _free(self) -> list[str]:
        settled = {*self.roles.taken, *self.reasons}
        return [name for name in self.table.columns if name not in settled]

    def _set_aside(self, reason_for: Callable[[str], str | None]) -> None:
        for name in self._free:
            if reason := reason_for(name):
                self.reasons[name] = reason

    def _by_itself(self, name: str) -> str | None:
        return bookkeeping.by_itself(self.table, name, self._columns[name], self.roles.responses)

    def _beside_others(self, name: str) -> str | None:
        free = {each: self._columns[each] for each in self._free}
        if pair := bookkeeping.interaction_in(name, list(free)):
            self.roles.interactions = [*self.roles.interactions, term_name(pair)]
            return f"holds the interaction {term_name(pair)}, which is tested as such"
        return bookkeeping.beside_others(self.table, name, free, self.roles.block)

    def _find_responses(self) -> None:
        roles = self.roles
        if not roles.responses and self._free:
            roles.responses = usual_responses(self.table, self._free)
            names = _quoted(roles.responses)
            if roles.responses == [self.table.columns[-1]]:
                self.remarks.append(f"The last column, {names}, is taken as the response.")
            else:
                self.remarks.append(f"The response is taken from {names}.")
        self.table, _, remarks = without_failure_words(self.table, roles.responses)
        self.remarks += remarks

    def _read_export(self, export: Export, goal: str) -> None:
        table, roles, free = self.table[self.table["phase"] == "design"], self.roles, self._free
        self.remarks.append("This is a study's export, so only its design phase is analysed.")
        if "failure" in table:
            failed = table["failure"].notna()
            table = table.assign(
                **{x: table[x].mask(failed) for x in [*roles.responses, "reached"]}
            )
        ended = export.solved(roles.responses[0]) if goal == "min" else None
        if ended is not None and not ended.all():
            table = table.assign(
                reached=ended, **{x: table[x].where(ended) for x in roles.responses}
            )
            self.cutoff = self.cutoff or export.time_limit
        solved = table["reached"].astype(str).str.casefold().isin(["true", "1"]).any()
        if "reached" in free and set(roles.responses) <= _EFFORTS and solved:
            roles.reached = roles.reached or "reached"
        if "instance" in free:
            roles.block = roles.block or "instance"
        if "seed" in free and table["seed"].duplicated().any():
            roles.seed = roles.seed or "seed"
        varied = [name for name in export.factors if name in free and table[name].nunique() > 1]
        roles.factors, roles.readings = roles.factors or varied, bool(roles.readings)
        self.table = table

    def _read_statuses(self, goal: str, cutoff: float | None) -> None:
        roles = self.roles
        timed = cutoff is not None or all(says(name, "time") for name in roles.responses)
        timed = bool(roles.reached) or (timed and goal == "min" and not roles.readings)
        self.table, roles.reached, remarks = read_statuses(
            self.table, self._free, roles.responses, timed, roles.reached
        )
        self.remarks += remarks

    def _spare(self, fits: Callable[[str, Column], bool]) -> list[str]:
        """The free columns that fit. A lone column is what the user wants to compare."""
        free = self._free if self.roles.factors or self._free[1:] else []
        return [name for name in free if fits(name, self._columns[name])]

    def _find_seed(self) -> None:
        def holds_seeds(name: str, column: Column) -> bool:
            shared = column.is_whole and column.cells.notna().all() and not column.is_scattered
            return shared and (
                says(name, "seed") or (column.looks_random and not says(name, "block"))
            )

        if self.roles.seed is None and (found := self._spare(holds_seeds)):
            self.roles.seed = found[0]
            self.remarks.append(f'"{found[0]}" is taken as the seed of each trial.')

    def _find_block(self) -> None:
        if self.roles.block is not None:
            return
        response = self.table[self.roles.responses[0]]
        found = self._spare(lambda name, _: says(name, "block")) or self._spare(
            lambda _, column: column.looks_like_instances(response)
        )
        self.roles.block = max(found, key=lambda x: len(self._columns[x].counts), default=None)
        if self.roles.block and len(self._columns[self.roles.block].counts) > 1:
            self.remarks.append(f'The levels of "{self.roles.block}" are taken as blocks.')

    def _find_factors(self) -> None:
        roles, reasons = self.roles, self.reasons
        roles.factors = self._free
        lone = [x for x in reasons if reasons[x] in (bookkeeping.NUMBERING, bookkeeping.MEASURED)]
        lone = [name for name in lone if not says(name, "numbering")] or lone
        if not roles.factors and len(lone) == 1 and not says(lone[0], "block"):
            roles.factors = lone
            del reasons[lone[0]]
        is_long = roles.block and len(roles.factors) == 1 and says(roles.factors[0], "solver")
        if is_long or any(
            says(x, "block", "solver") and self.table[x].is_unique for x in self.table
        ):
            self.remarks.append("To rank solvers over instances, use `orthoshop compare`.")
        if reasons:
            self.remarks.append(f"Not taken as factors: {_quoted(list(reasons))}.")
        if measured := [name for name in reasons if reasons[name] == bookkeeping.MEASURED]:
            self.remarks.append(
                f"Is {_quoted(measured, 'or')} a result too? Then name the columns to analyse with "
                "--response. If it is a setting, name the factors with --factor."
            )
        for name in roles.factors:
            others = [x for x in (*roles.factors, roles.block) if x is not None and x != name]
            if not roles.seed and bookkeeping.may_count_repeats(self.table, name, others):
                self.remarks.append(
                    f'Is "{name}" a setting? It is taken as one. If it counts replicates, name the '
                    "factors with --factor. If it holds seeds, name it with --seed-column."
                )

    def _find_specimen(self) -> None:
        roles = self.roles
        run = [*roles.factors, *roles.noise, *filter(None, [roles.block, roles.seed])]
        names = [*self.reasons, *self._free, *(roles.factors[1:] and roles.factors)]
        if name := bookkeeping.specimen_among(self.table, names, run, bool(roles.readings)):
            roles.specimen, roles.readings = name, True
            roles.factors = [factor for factor in roles.factors if factor != name]
            self.reasons.pop(name, None)
            self.remarks.append(f'The rows of a run with the same "{name}" count as one specimen.')


def _quoted(names: list[str], conjunction: str = "and") -> str:
    return listing((f'"{name}"' for name in names), conjunction)


def _fold(name: object) -> str:
    return str(name).strip().casefold()
