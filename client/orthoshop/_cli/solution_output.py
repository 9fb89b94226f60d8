"""What `solve` prints: the plan's facts, the answer, and what to do next."""

from datetime import date, timedelta

from orthoshop._cli.output import Step, again_with, free_name, harmless, print_answer, print_next
from orthoshop._console import out
from orthoshop._shops.answer import number
from orthoshop._shops.solution import Solution
from orthoshop_solver.formats import has_rules

_MOST_ROWS = 10


def print_solution(solution: Solution, *, saved: bool, drawn: bool) -> None:
    timetable = solution.timetable
    shop, explains = timetable.shop, has_rules(timetable.shop) or solution._changes
    facts = timetable.facts() if explains else {}
    if shop.objective != "makespan":
        facts["makespan"] = f"{number(solution.makespan)} {shop.reading.unit or ''}".rstrip()
    if solution.reached is not None:
        facts["target"] = "reached" if solution.reached else "missed"
    facts["search"] = f"{solution.wall_seconds:.2f} s, {solution.evaluations:,} evaluations"
    facts["search"] += ", interrupted" * solution.interrupted
    counts = {"job": shop.jobs, "machine": shop.machines, "operation": shop.operations}
    size = ", ".join(f"{count:,} {noun}{'s' * (count != 1)}" for noun, count in counts.items())
    text = [f"{shop.name}: {size}", *(f"{name:<13}{fact}" for name, fact in facts.items())]
    out.print("\n".join(map(harmless, text)), soft_wrap=True)
    if explains:
        from orthoshop._cli.render import print_table

        for table in timetable.tables(_MOST_ROWS):
            print_table(table)
    print_answer(solution.answer)
    print_next(*_next_steps(solution, saved, drawn))


def _next_steps(solution: Solution, saved: bool, drawn: bool) -> list[Step]:
    shop, steps = solution.timetable.shop, []
    if shop.reading.starts_now:
        start = again_with("--start", f"{date.today() + timedelta(days=1)}T06:00")
        steps.append(Step(start, "starts the plan then, and not now"))
    if shop.objective == "makespan" and solution.timetable._answer.late:
        steps.append(Step(again_with("--objective", "tardiness"), "plans for the due dates"))
    files = [] if saved else ["--out", free_name("plan.xlsx")]
    files += [] if drawn else ["--gantt", free_name("plan.html")]
    if files:
        steps.append(Step(again_with(*files), "draws the plan" if saved else "writes the plan"))
    return steps or [Step("orthoshop ui", "solves and shows shops in a browser")]
