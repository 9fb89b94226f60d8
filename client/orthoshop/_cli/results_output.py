"""A study's results on the terminal, and what to do with them."""

from collections.abc import Iterator

from orthoshop._cli.output import Step, free_name, print_answer, print_json, print_next
from orthoshop._cli.render import print_analysis, print_comparison, print_table
from orthoshop._cli.study_options import Place
from orthoshop._console import out
from orthoshop._studies.comparison_results import ComparisonResults
from orthoshop._studies.results import Results
from orthoshop._studies.tuning_results import TuningResults


def print_results(results: Results, place: Place, *, as_json: bool, details: bool) -> None:
    if as_json:
        return print_json(results.to_json())
    out.print(results.status.summary(), soft_wrap=True)
    if failures := results.failures:
        print_table(failures)
    if isinstance(results, TuningResults):
        _print_tuning(results, details)
    elif isinstance(results, ComparisonResults) and results.comparison:
        print_comparison(results.comparison, details)
    elif results.analysis:
        print_analysis(results.analysis, details)
    else:
        print_answer(results.answer)
    return print_next(*_next_steps(results, place, details))


def _print_tuning(results: TuningResults, details: bool) -> None:
    factors, *others = results._summary.tables()
    for table in [*others, factors] if details else [factors]:
        print_table(table)
    if paste := results.to_paste():
        out.print(f"\n{paste}", soft_wrap=True)
    print_answer(results.answer)


def _next_steps(results: Results, place: Place, details: bool) -> Iterator[Step]:
    status, own = results.status, results.response == results.definition.measured
    response = [] if own else ["--response", results.response]
    if status.state == "running":
        yield Step(place.command("resume"), "follows the study to its end")
    elif status.state != "finished":
        yield Step(place.command("resume"), "runs the trials that are missing")
    elif status.disturbed:
        yield Step(place.command("resume"), "runs the disturbed trials again")
    elif status.failed:
        yield Step(place.command("resume", "--retry-failed"), "runs the failed trials again")
    if isinstance(results._found(), str) and not isinstance(results, TuningResults):
        yield Step(
            place.command("export", "--out", free_name("trials.csv")), "writes the trials so far"
        )
        return
    if not details:
        yield Step(place.command("show", *response, "--details"), "prints the tables")
    report = place.command("report", *response, "--out", free_name("report.html"))
    yield Step(report, "writes the plots and tables")
