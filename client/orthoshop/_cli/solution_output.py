"""What `solve` prints: the answer first, and then how it was found."""

from orthoshop._console import out, tell
from orthoshop._shops.answer import value_unit
from orthoshop._shops.solution import Solution
from orthoshop_solver.formats import has_rules
from orthoshop_solver.instances import Instance
from orthoshop_solver.shops import to_value, value_bound

_MOST_ROWS = 10


def print_solution(solution: Solution, found: Instance) -> None:
    shop, timetable = found.shop, solution.timetable
    explains = has_rules(shop) or solution._changes
    lines = (timetable.facts() if explains else {}) | _figures(solution, found)
    size = f"{shop.jobs:,} jobs, {shop.machines:,} machines, {shop.operations:,} operations"
    text = [f"{shop.name}: {size}", *(f"{name:<13}{fact}" for name, fact in lines.items())]
    out.print("\n".join(text), soft_wrap=True)
    if explains:
        from orthoshop._cli.render import print_table

        for table in timetable.tables(_MOST_ROWS):
            print_table(table)
    if shop.rules.due and shop.objective == "makespan":
        tell(
            "This plan aims at the makespan. --objective tardiness plans for the due dates instead."
        )


def _figures(solution: Solution, found: Instance) -> dict[str, str]:
    shop, value = found.shop, solution.objective["value"]
    unit, bound = value_unit(shop), to_value(shop, value_bound(shop))
    name = "late weight" if shop.objective == "late_jobs" else shop.objective.replace("_", " ")
    lines = {name: f"{_exact(value)} {unit}".rstrip()}
    proof = (
        f"a gap of {solution.gap:.2f}%" if shop.objective == "makespan" else "which may be loose"
    )
    lines["lower bound"] = f"{_exact(bound)}, {'so this is optimal' if value == bound else proof}"
    lines["makespan"] = f"{_exact(solution.makespan)} {shop.reading.unit or ''}".rstrip()
    if found.best_known is not None:
        lines["best known"] = f"{found.best_known:.15g}"
    if solution.reached is not None:
        lines["target"] = "reached" if solution.reached else "missed"
    effort = f"{solution.wall_seconds:.2f} s, {solution.evaluations:,} evaluations"
    return lines | {"search": effort + ", interrupted" * solution.interrupted}


def _exact(value: float) -> str:
    """A third has no end, and is cut short."""
    text = str(value)
    return text if len(text.partition(".")[2]) < 10 else f"{value:.2f}"
