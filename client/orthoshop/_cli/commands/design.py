"""`orthoshop design`"""

from itertools import chain
from pathlib import Path
from typing import Annotated

import typer

from orthoshop._cli.app import app
from orthoshop._cli.output import (
    JsonFlag,
    Step,
    again_with,
    command_line,
    free_name,
    print_json,
    print_next,
)
from orthoshop._cli.saving import ForceFlag, save
from orthoshop._console import tell
from orthoshop_core.errors import InputError
from orthoshop_core.outputs import check_outputs, check_suffix


@app.command()
def design(
    study: Annotated[
        str, typer.Argument(metavar="STUDY", help='A study file with [factors], or "paper".')
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write a run sheet (.csv) to fill in for `analyze`."),
    ] = None,
    randomize: Annotated[
        bool, typer.Option("--randomize", help="Put the sheet in random order.")
    ] = False,
    seed: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, help="Of the random order. Default: the study's."),
    ] = None,
    replicates: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1, help="Rows of the sheet for each run. Default: the file's, or 1."
        ),
    ] = None,
    force: ForceFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Show the runs that a study would make, or write them as a sheet to fill in."""
    from orthoshop._analyses.design import Design, plan_study
    from orthoshop._cli.render import print_design
    from orthoshop._cli.study_inputs import inputs_of_study_file
    from orthoshop_analysis.design import run_sheet
    from orthoshop_orchestrator.studies import outer_array

    if out is None and (randomize or replicates or seed is not None):
        raise InputError("--randomize, --seed and --replicates shape the run sheet. Add --out.")
    if seed is not None and not randomize:
        raise InputError("--seed is for the random order. Add --randomize.")
    definition, planned = plan_study(study)
    if out:
        check_suffix(out, (".csv",))
        inputs = chain([Path(study)], inputs_of_study_file(definition, Path(study).parent))
        check_outputs([out], inputs, force=force)
        stated = definition.replicates if "replicates" in definition.model_fields_set else 1
        sheet = run_sheet(
            planned,
            response=definition.response or "response",
            replicates=replicates or stated,
            instances=definition.instances,
            conditions=outer_array(definition),
            seed=(definition.seed if seed is None else seed) if randomize else None,
        )
        save({out: sheet.to_csv()}, force=force)
    if as_json:
        print_json(planned.to_json())
    else:
        print_design(Design(planned))
    if out:
        noise = [word for name in definition.noise for word in ("--noise", name)]
        tell(f"Fill in the last column of {out}.")
        aim = [] if definition.goal == "min" else ["--goal", definition.goal]
        aim += [] if definition.target is None else ["--target", str(definition.target)]
        analyze = command_line("analyze", out, *noise, *aim)
        print_next(Step(analyze, "then finds the best levels"), aside=True)
    elif not as_json:
        sheet_step = Step(again_with("--out", free_name("runs.csv")), "writes a sheet to fill in")
        if definition.algorithm or definition.command:
            print_next(Step(command_line("run", Path(study)), "runs the trials"), sheet_step)
        else:
            print_next(sheet_step)
