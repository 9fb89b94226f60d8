"""Writes random 3-SAT formulas that have a solution: python generate.py [MOST_VARIABLES]"""

import random
import sys
from pathlib import Path

FORMULAS = 24
# Near this ratio of clauses to variables, random formulas are hardest.
CLAUSES_PER_VARIABLE = 4.3


def formula(variables: int, seed: int) -> str:
    """Each clause holds under a hidden assignment and its opposite, so its signs give no hint."""
    chance = random.Random(seed)
    hidden = [chance.choice([-1, 1]) for _ in range(variables + 1)]
    clauses: list[str] = []
    while len(clauses) < CLAUSES_PER_VARIABLE * variables:
        chosen = chance.sample(range(1, variables + 1), 3)
        literals = [variable * chance.choice([-1, 1]) for variable in chosen]
        if 0 < sum(literal * hidden[abs(literal)] > 0 for literal in literals) < 3:
            clauses.append(" ".join(map(str, [*literals, 0])))
    return "\n".join([f"p cnf {variables} {len(clauses)}", *clauses, ""])


def main(most_variables: int = 400) -> None:
    folder = Path(__file__).with_name("formulas")
    folder.mkdir(exist_ok=True)
    for number in range(1, FORMULAS + 1):
        variables = round(most_variables * (0.5 + 0.5 * number / FORMULAS))
        (folder / f"f{number:02}.cnf").write_text(formula(variables, seed=number))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
