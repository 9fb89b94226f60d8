"""Results: what a study found. The address names the study and the response."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from orthoshop.studies import ComparisonResults, Results, Status, TuningResults
from orthoshop_ui import backend
from orthoshop_ui.parts import links, states
from orthoshop_ui.parts.exhibits import download, show_table
from orthoshop_ui.parts.findings import show_answer, show_tabs
from orthoshop_ui.parts.text import heading, notice, plain_errors, remark, section
from orthoshop_ui.views.convergence import show_convergence
from orthoshop_ui.views.side_by_side import show_side_by_side
from orthoshop_ui.views.trials import show_trials


def show() -> None:
    studies = {str(status.study): status for status in reversed(backend.client.studies())}
    if not studies:
        heading("Results", "There are no studies yet.")
        links.link("studies", "Run an example")
        links.link("new", "Set up a study")
        return
    newest = next(number for number, status in studies.items() if status.parent is None)
    if (number := st.query_params.get("study", newest)) not in studies:
        heading("Results")
        notice(f'There is no study "{number}" in {backend.options.place}.', "error")
        links.link("studies", "See the studies")
        return
    st.query_params["study"] = number
    status = studies[number]
    results = backend.results(status, None)
    responses = results.responses
    if (response := st.query_params.get("response")) in responses and response != results.response:
        results = backend.results(status, response)

    title, choices = st.columns([5, 6], vertical_alignment="bottom")
    with title:
        badge = status.state if status.state == "finished" else f"partial: {status.state}"
        heading(status.name, _scope(results), badge, states.TONES[status.state])
    with choices.container(horizontal=True, vertical_alignment="bottom"):
        labels = {number: states.label(each) for number, each in studies.items()}
        _choose("study", labels, number)
        _choose("response", {name: name for name in responses}, results.response)
        if _has_report(results):
            download("Download the report", f"study-{number}.html", results.to_html)
    # Always there, so that the tabs below keep their place when the study ends.
    with st.container():
        if status.state != "finished":
            # The results were read later, and may be finished. Following them would never end.
            _unfinished(status)
        elif status.disturbed and st.button("Run the disturbed trials again"):
            with plain_errors():
                backend.client.resume(status.study)
                st.rerun()
        if results.reused:
            remark(" ".join(results.reused))
    if isinstance(results, ComparisonResults):
        _comparison(results)
    else:
        _body(results, list(studies.values()))


def _has_report(results: Results) -> bool:
    if isinstance(results, ComparisonResults):
        return results.comparison is not None
    return isinstance(results, TuningResults) or results.analysis is not None


def _scope(results: Results) -> str:
    status, definition = results.status, results.definition
    kind = "Tuning" if isinstance(results, TuningResults) else "Study"
    target = definition.algorithm or "a command"
    if definition.solvers:
        kind, target = "Comparison", f"{len(definition.solvers)} solvers"
    if instances := definition.instances:
        target += (
            f" on {', '.join(instances) if len(instances) < 4 else f'{len(instances)} instances'}"
        )
    return f"{kind} {status.study} · {target} · {states.counts(status)}"


def _choose(name: str, labels: dict[str, str], current: str) -> None:
    """A list whose choice lives in the address, so that the address can be passed on."""
    key = f"results-{name}"

    def follow() -> None:
        if name == "study":
            st.query_params.pop("response", None)
        st.query_params[name] = st.session_state[key]

    st.session_state[key] = current
    st.selectbox(
        name.capitalize(), labels, format_func=labels.__getitem__, key=key, on_change=follow
    )


def _unfinished(status: Status) -> None:
    text = f"Partial results, from {status.trials:,} of {status.planned:,} trials. They may change."
    if status.state == "running" and not status.trials:
        text = "The study is running. Its answer appears here when it ends."
    notice(f"{text} Cause: {status.error}" if status.error else text, "warning")
    bar, actions = st.columns([4, 1.2], vertical_alignment="center")
    with actions.container(horizontal=True, horizontal_alignment="right"):
        if status.state == "running":
            st.button("Refresh")
        pressed = states.control_button(status)
    if pressed:
        with plain_errors():
            states.control(status)
            st.rerun()
    with bar.container(key="live"):
        _follow(status)


@st.fragment(run_every=states.POLL_SECONDS)
def _follow(shown: Status) -> None:
    """The bar moves. The figures hold still for reading until the study's state changes."""
    with plain_errors():
        status = backend.client.status(shown.study)
        if status.state != shown.state:
            st.rerun()
        states.show_progress(status)


def _no_answer(reason: str | None) -> None:
    notice(f"There is nothing to conclude yet: {reason}")


def _comparison(results: ComparisonResults) -> None:
    tabs: dict[str, Callable[[], None]] = {}
    if comparison := results.comparison:
        tabs |= show_answer(comparison)
    else:
        tabs["Answer"] = partial(_no_answer, results.why_no_comparison)
    tabs |= {"Trials": partial(show_trials, results), "Study file": partial(_definition, results)}
    show_tabs(tabs, f"tabs-{results.status.study}")


def _body(results: Results, studies: Sequence[Status]) -> None:
    status, definition = results.status, results.definition
    tabs: dict[str, Callable[[], None]] = {}
    if isinstance(results, TuningResults):
        tabs |= show_answer(results)
        tabs["Path"] = partial(_path, results, tabs["Path"])
        del tabs["Repeat this study"]
        has_best = bool(results.best)
    elif (analysis := results.analysis) is None:
        tabs["Answer"] = partial(_no_answer, results.why_no_analysis)
        has_best = False
    else:
        tabs |= show_answer(analysis)
        has_best = bool(definition.levels)
    if not isinstance(results, TuningResults):
        if definition.algorithm or definition.stop.seconds:
            tabs["Convergence"] = partial(show_convergence, results)
        tabs["Trials"] = partial(show_trials, results)
        tabs["Compare"] = partial(show_side_by_side, results, studies)
    tabs["Study file"] = partial(_definition, results)
    show_tabs(tabs, f"tabs-{status.study}")
    with st.container(horizontal=True):
        if has_best and definition.algorithm:
            query = {"study": status.study, "response": results.response}
            links.link("solve", "Solve a shop with these levels →", **query)
        if status.parent:
            text = f"This is round {status.round} of tuning {status.parent} →"
            links.link("results", text, study=status.parent)


def _path(results: TuningResults, show_rounds: Callable[[], None]) -> None:
    show_rounds()
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        for number, study in enumerate(results.rounds, start=1):
            links.link("results", f"Round {number}", study=study)
    download("Download the trials", f"trials-{results.status.study}.csv", results.to_csv)


def _definition(results: Results) -> None:
    first = -1 if isinstance(results, TuningResults | ComparisonResults) else 1
    for part in results.sections()[first:]:
        section(part.title)
        remark(part.text)
        if part.code:
            st.code(part.code, "toml")
            download("Download the study file", "study.toml", part.code.encode)
        for table in part.tables:
            show_table(table)
