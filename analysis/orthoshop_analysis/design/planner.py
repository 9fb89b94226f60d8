"""From factors and interactions to the smallest design that confounds none of them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from math import isfinite, prod

import numpy as np

from orthoshop_analysis.design import overlap
from orthoshop_analysis.design.arrays import ARRAYS, Array, full_factorial
from orthoshop_analysis.design.assignment import (
    Assignment,
    assign,
    degrees_of_freedom,
    level_codes,
)
from orthoshop_analysis.design.columns import carriers, members, merge, merged_codes
from orthoshop_analysis.design.design import Design
from orthoshop_analysis.terms import Level, Term, parse_interactions, term_name
from orthoshop_analysis.wording import listing
from orthoshop_core.errors import InputError
from orthoshop_core.phrases import suggestion

MAX_FACTORS = 100
MAX_LEVELS = 100
MAX_RUNS = 10_000
FULL = "full factorial"

Columns = Mapping[str, int | Sequence[int]]


@dataclass(frozen=True)
class _Request:
    factors: dict[str, list[Level]]
    pairs: list[Term]

    @property
    def levels(self) -> dict[str, int]:
        return {name: len(values) for name, values in self.factors.items()}


def plan(
    factors: Mapping[str, Sequence[Level]],
    interactions: Sequence[str] = (),
    *,
    array: str | None = None,
    columns: Columns | None = None,
) -> Design:
    """The design for `factors`, in the named array and `columns` (from 1) where they are given."""
    _check_factors(factors)
    request = _Request(
        {name: list(levels) for name, levels in factors.items()},
        parse_interactions(interactions, list(factors)),
    )
    if array is None:
        smallest = _smallest(request)
        if smallest is None:
            raise InputError(f"no array can hold this design. {_way_out(request)}")
        if not columns:
            return smallest
        array = smallest.notation
    if array.strip().casefold().startswith("full"):
        if columns:
            raise InputError("a full factorial has no columns to choose. Name an array.")
        return _full_factorial(request)
    return _in_named_array(request, array, columns or {})


def _check_factors(factors: Mapping[str, Sequence[Level]]) -> None:
    if not 1 <= len(factors) <= MAX_FACTORS:
        raise InputError(f"a design needs 1 to {MAX_FACTORS} factors, not {len(factors)}.")
    for name, levels in factors.items():
        if isinstance(levels, str | Mapping) or not hasattr(levels, "__len__"):
            raise InputError(f'factor "{name}" needs a list of levels, such as [1, 2, 3].')
        if not 2 <= len(levels) <= MAX_LEVELS:
            raise InputError(f'factor "{name}" needs 2 to {MAX_LEVELS} levels, not {len(levels)}.')
        for i, level in enumerate(levels):
            if not isinstance(level, Level) or (isinstance(level, float) and not isfinite(level)):
                raise InputError(f'factor "{name}": {level!r} is not a finite number or text.')
            if any(level == other or str(level) == str(other) for other in levels[:i]):
                raise InputError(f'factor "{name}" has the level {level} twice.')


def _smallest(request: _Request, at_least: int = 0) -> Design | None:
    complete = prod(request.levels.values())
    for runs, same_size in groupby(ARRAYS, key=lambda array: array.runs):
        if runs > complete:
            break
        if runs < at_least:
            continue
        for array in _closest_first(list(same_size), request):
            if placed := assign(array, request.levels, request.pairs, {}):
                design = _design(request, array, placed)
                if runs < complete or len({tuple(run.values()) for run in design.runs}) == runs:
                    return design
    return _full_factorial(request) if complete <= MAX_RUNS else None


def _closest_first(arrays: list[Array], request: _Request) -> list[Array]:
    """Arrays that need the fewest dummy levels first, and then the fewest merged columns."""

    def misfit(array: Array) -> tuple[int, int]:
        merged = {array.levels[0] ** power for power in range(1, 9)} if array.regular else set()
        counts = request.levels.values()
        return (
            sum(count not in {*array.levels, *merged} for count in counts),
            sum(count not in array.levels for count in counts),
        )

    return sorted(arrays, key=misfit)


def _in_named_array(request: _Request, name: str, columns: Columns) -> Design:
    def plain(text: str) -> str:
        return re.sub(r"[\s×*x_]", "", text.casefold())

    arrays = [
        array for array in ARRAYS if plain(name) in (plain(array.name), plain(array.notation))
    ]
    if not arrays:
        known = ", ".join(dict.fromkeys(array.name for array in ARRAYS))
        raise InputError(f'unknown array "{name}". Choose from: {known}, full.')
    for factor in columns:
        if factor not in request.factors:
            hint = suggestion(factor, request.factors)
            raise InputError(f'columns names the unknown factor "{factor}". {hint}')
    arrays = _closest_first(arrays, request)
    # Column numbers refer to one array, so its namesakes are no fallback for them.
    for array in arrays[:1] if columns else arrays:
        given = {f: _given_place(request, array, f, numbers) for f, numbers in columns.items()}
        _check_given(request, array, given)
        if placed := assign(array, request.levels, request.pairs, given):
            return _design(request, array, placed)
    raise InputError(f"{_why_not(request, arrays[0], columns)} {_way_out(request, arrays[0])}")


def _given_place(request: _Request, array: Array, factor: str, numbers: int | Sequence[int]) -> int:
    chosen = {numbers} if isinstance(numbers, int) else set(numbers)
    if not chosen or not all(1 <= number <= len(array.levels) for number in chosen):
        raise InputError(
            f'factor "{factor}" cannot go in column {numbers}: {array.notation} has columns 1 to '
            f"{len(array.levels)}. {_way_out(request, array)}"
        )
    if len(chosen) > 1 and not array.regular and max(chosen) > array.mergeable:
        raise InputError(
            f'factor "{factor}": columns {listing(sorted(chosen))} of {array.notation} cannot be '
            f"merged. {_way_out(request, array)}"
        )
    place = merge(array, sum(1 << number - 1 for number in chosen))
    room = len(np.unique(merged_codes(array, place)))
    if room < request.levels[factor]:
        raise InputError(
            f'factor "{factor}" has {request.levels[factor]} levels, but column {numbers} of '
            f"{array.notation} has {room}. {_way_out(request, array)}"
        )
    return place


def _check_given(request: _Request, array: Array, given: Assignment) -> None:
    pairs = [pair for pair in request.pairs if set(pair) <= given.keys()]
    clash = overlap.first_clash(level_codes(array, request.levels, given), pairs)
    if clash is None:
        return
    first, second = (_term_columns(array, given, term) for term in clash)
    common = [number for number in first if number in second]
    where = f"column{'s' * (len(common) > 1)} {listing(common)} of " if common else ""
    raise InputError(
        f"{term_name(clash[0])} is confounded with {term_name(clash[1])} in {where}"
        f"{array.notation}. {_way_out(request, array)}"
    )


def _why_not(request: _Request, array: Array, columns: Columns) -> str:
    needed = degrees_of_freedom(request.levels, request.pairs)
    if needed >= array.runs:
        return (
            f"{array.notation} has {array.runs - 1} degrees of freedom, and the design needs "
            f"{needed}."
        )
    if columns and assign(array, request.levels, request.pairs, {}):
        return f"the given columns of {array.notation} leave no clear place for the other terms."
    if request.pairs and assign(array, request.levels, [], {}):
        wanted = listing(map(term_name, request.pairs))
        return f"no assignment of {array.notation} was found that leaves {wanted} unconfounded."
    return f"{array.notation} has too few columns with enough levels for these factors."


def _way_out(request: _Request, refused: Array | None = None) -> str:
    design = _smallest(request, refused.runs if refused else 0)
    if design is None:
        return (
            f"The largest array has {ARRAYS[-1].runs} runs, and a full factorial may have "
            f"{MAX_RUNS:,}. Drop some interactions, factors or levels."
        )
    if design.array == FULL:
        return f'The full factorial (array = "full", {len(design.runs):,} runs) would do.'
    places = ", ".join(
        f"{name} = {numbers[0] if len(numbers) == 1 else list(numbers)}"
        for name, numbers in design.columns.items()
        if name in request.factors
    )
    return f"{design.notation} would do, with columns {places}."


def _term_columns(array: Array, placed: Assignment, term: Term) -> tuple[int, ...]:
    mask = placed[term[0]] if len(term) == 1 else carriers(array, *(placed[name] for name in term))
    return tuple(column + 1 for column in members(mask))


def _design(request: _Request, array: Array, placed: Assignment) -> Design:
    terms = [*((name,) for name in request.factors), *request.pairs]
    columns = {term_name(term): _term_columns(array, placed, term) for term in terms}
    codes = level_codes(array, request.levels, placed)
    return Design(array.name, array.notation, request.factors, request.pairs, columns, codes)


def _full_factorial(request: _Request) -> Design:
    counts = list(request.levels.values())
    if prod(counts) > MAX_RUNS:
        raise InputError(
            f"the full factorial has {prod(counts):,} runs, over the limit of {MAX_RUNS:,}. "
            f"{_way_out(request)}"
        )
    codes = dict(zip(request.factors, full_factorial(counts).T, strict=True))
    columns: dict[str, tuple[int, ...]] = {name: (i,) for i, name in enumerate(codes, start=1)}
    columns |= {term_name(pair): () for pair in request.pairs}
    notation = f"{FULL} {'×'.join(map(str, counts))}"
    return Design(FULL, notation, request.factors, request.pairs, columns, codes)
