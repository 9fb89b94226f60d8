"""`orthoshop solve`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from orthoshop._cli.app import app
from orthoshop._cli.output import JsonFlag, print_json
from orthoshop._cli.saving import ForceFlag, ignoring_ctrl_c, save
from orthoshop._cli.shop_options import (
    ColumnOption,
    FormatOption,
    InstanceOption,
    ShopArgument,
    StartOption,
    UnitOption,
    check_shop_outputs,
    load_instance,
    tell_reading,
)
from orthoshop._console import err, tell
from orthoshop_core.errors import InputError, RunError
from orthoshop_core.files import files_read
from orthoshop_core.outputs import check_suffix

if TYPE_CHECKING:
    from orthoshop._shops.solution import Solution
    from orthoshop._shops.solve import Progress
    from orthoshop_solver.instances import Instance


@app.command()
def solve(
    source: ShopArgument,
    objective: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="makespan (the default), tardiness, late_jobs or flow_time."
        ),
    ] = None,
    algorithm: Annotated[str, typer.Option(metavar="NAME", help="memetic or ga.")] = "memetic",
    time: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="The budget. With none, it is 10 s.")
    ] = None,
    evaluations: Annotated[
        int | None, typer.Option(metavar="N", help="A budget under which a seed gives one result.")
    ] = None,
    target: Annotated[
        str | None, typer.Option(metavar="VALUE", help="Stop at a number, or at best_known.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="The seed of the search.")] = 1,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="The cores to use. The default is all.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="A parameter. Repeatable."),
    ] = None,
    engine: Annotated[str, typer.Option(metavar="NAME", help="local or ray.")] = "local",
    ray_address: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="A running Ray cluster, or auto.")
    ] = None,
    schedule_file: Annotated[
        Path | None, typer.Option("--out", metavar="FILE", help="The plan: .xlsx, .csv or .json.")
    ] = None,
    gantt_file: Annotated[
        Path | None, typer.Option("--gantt", metavar="FILE", help="A chart: .html, .svg or .png.")
    ] = None,
    earlier: Annotated[
        Path | None,
        typer.Option(
            "--from", metavar="FILE", help="An earlier plan, to change as little as pays."
        ),
    ] = None,
    instance: InstanceOption = None,
    format: FormatOption = None,
    column: ColumnOption = None,
    unit: UnitOption = None,
    start: StartOption = None,
    force: ForceFlag = False,
    json: JsonFlag = False,
) -> None:
    """Find a good schedule for one shop. Ctrl-C keeps the best so far."""
    from rich.live import Live

    from orthoshop._cli.solution_output import print_solution
    from orthoshop._shops import solve as solving
    from orthoshop._shops.solution import GANTT_SUFFIXES, SCHEDULE_SUFFIXES

    for file, suffixes in (schedule_file, SCHEDULE_SUFFIXES), (gantt_file, GANTT_SUFFIXES):
        if file:
            check_suffix(file, suffixes)
    with files_read() as inputs:
        found = load_instance(source, instance, format, column, unit, start, objective)
    inputs += [earlier] if earlier else []
    check_shop_outputs([schedule_file, gantt_file], source, inputs, force=force)
    tell_reading(source, found.shop)
    if time is None and evaluations is None:
        tell(f"Searching for up to {solving.DEFAULT_SECONDS:g} s. --time sets another budget.")
    with Live("", console=err, auto_refresh=False, transient=True) as line:
        solution = solving.solve(
            found,
            algorithm=algorithm,
            time=time,
            evaluations=evaluations,
            target=_target(target),
            seed=seed,
            workers=workers,
            settings=dict(map(_setting, settings or ())),
            engine="ray" if ray_address else engine,
            ray_address=ray_address,
            earlier=earlier,
            on_progress=lambda now: line.update(_standing(now, found), refresh=True),
        )
    try:
        _save(solution, schedule_file, gantt_file, force=force)
    finally:
        # A file that cannot be written must not cost the result.
        if json:
            print_json(solution.to_json())
        else:
            print_solution(solution, saved=bool(schedule_file), drawn=bool(gantt_file))


def _save(solution: "Solution", plan: Path | None, chart: Path | None, *, force: bool) -> None:
    """Both files are made before either is written, so that they show the same schedule."""
    with ignoring_ctrl_c():
        files = {plan: solution._schedule_file(plan)} if plan else {}
        try:
            if chart:
                files[chart] = solution._gantt_file(chart)
        except RunError as error:
            raise RunError(f"{chart} was not written, because {error}") from None
        finally:
            save(files, force=force)


def _setting(pair: str) -> tuple[str, str]:
    key, equals, value = pair.partition("=")
    if not equals:
        raise InputError(f'--set takes KEY=VALUE, such as MUTR=0.1, not "{pair}".')
    return key.strip(), value.strip()


def _target(text: str | None) -> float | Literal["best_known"] | None:
    if text is None:
        return None
    if text == "best_known":
        return "best_known"
    try:
        return int(text) if text.isdecimal() else float(text)
    except ValueError:
        raise InputError(f'--target takes a number or best_known, not "{text}".') from None


def _standing(progress: "Progress", found: "Instance") -> str:
    best = f"{found.shop.objective} {progress.value:.10g}"
    if found.best_known is not None:
        best += f" (best known {found.best_known:.10g})"
    return f"{progress.seconds:5.1f} s  {best}  {progress.evaluations:,} evaluations"
