"""Whether a pair such as (3, 1) is a machine and its time, or a time and its machine."""

from collections.abc import Sequence

from orthoshop_core.tables import is_duration, whole_number
from orthoshop_solver.formats.choices import PAIR_ORDERS, Choices


def time_comes_first(
    firsts: Sequence[Sequence[str]], seconds: Sequence[Sequence[str]], choices: Choices, source: str
) -> bool:
    """Both halves come in groups that seldom name a machine twice: routes, or alternatives.

    The machine comes first by custom, so a tie between good signs is no question.
    """
    if word := choices.among(PAIR_ORDERS):
        return word == "time-machine"
    left, right = ({text for group in half for text in group} for half in (firsts, seconds))
    if 2 * sum(map(is_duration, left)) <= len(left):
        return False
    if not any(map(is_duration, right)):
        return any(right)
    if not all(whole_number(text) in range(2 * len(right) + 2) for text in right):
        return False
    usual = _signs_of_machines(firsts, left)
    lead = _signs_of_machines(seconds, right) - usual
    if lead == 1 or lead == usual == 0:
        raise choices.question(
            f"{source}: both numbers of a pair, as in ({firsts[0][0]}, {seconds[0][0]}), could be "
            "the machine.",
            dict(zip(PAIR_ORDERS, ("(machine, time)", "(time, machine)"), strict=True)),
        )
    return lead > 1


def _are_dense(texts: set[str]) -> bool:
    """Whether the numbers run from 0 or 1 with no gap."""
    numbers = set(map(whole_number, texts))
    return any(numbers == set(range(base, base + len(numbers))) for base in (0, 1))


def _signs_of_machines(groups: Sequence[Sequence[str]], texts: set[str]) -> int:
    recurring = 2 * len(texts) <= sum(map(len, groups))
    once_a_group = len(texts) > 1 and all(len(set(group)) == len(group) for group in groups)
    whole = None not in map(whole_number, filter(is_duration, texts))
    return _are_dense(texts) + recurring * (1 + once_a_group) + ("0" in texts) - 2 * (not whole)
