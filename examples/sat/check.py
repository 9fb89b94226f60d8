"""Ends with status 0 if an assignment satisfies a formula: python check.py FORMULA SOLUTION"""

import sys
from pathlib import Path


def literals_in(line: str) -> set[int]:
    return {int(word) for word in line.split() if word.lstrip("-").isdigit()} - {0}


def lines_of(file: str) -> list[str]:
    """Without the comments, the header and the status line."""
    lines = Path(file).read_text().splitlines()
    return [line for line in lines if line and not line.startswith(("c", "p", "s"))]


def main(formula: str, solution: str) -> None:
    true = literals_in(" ".join(lines_of(solution)))
    if any(-literal in true for literal in true):
        sys.exit("A variable is both true and false.")
    for clause in lines_of(formula):
        if not literals_in(clause) & true:
            sys.exit(f"The clause {clause} is false.")


if __name__ == "__main__":
    main(*sys.argv[1:])
