"""A study's trials, each with its schedule."""

import streamlit as st

from orthoshop.studies import Results
from orthoshop_ui import backend
from orthoshop_ui.parts.exhibits import download, show_table
from orthoshop_ui.parts.schedule import show_schedule
from orthoshop_ui.parts.text import notice, remark, section


def show_trials(results: Results) -> None:
    trials, study = results.trials, results.status.study
    if trials.empty:
        remark("No trial has finished yet.")
        return
    if failures := results.failures:
        show_table(failures)
    with st.container(horizontal=True, vertical_alignment="center"):
        section(f"{len(trials):,} trials", "Tick a row to see that trial. A header sorts.", level=3)
        download("CSV", f"trials-{study}.csv", results.to_csv, quiet=True)
        download("Parquet", f"trials-{study}.parquet", results.to_parquet, quiet=True)

    grid, chosen = f"trials-{study}", f"trial-{study}"

    def follow() -> None:
        for row in st.session_state[grid].selection.rows:
            st.session_state[chosen] = int(trials["trial"].iloc[row])

    shown = trials.drop(columns="phase").dropna(axis="columns", how="all")
    # Arrow wants one type a column, and a factor's levels need not have it.
    shown = shown.astype({name: "string" for name in shown if shown[name].dtype == object})
    st.dataframe(
        shown, height=320, hide_index=True, key=grid, on_select=follow, selection_mode="single-row"
    )
    st.session_state.setdefault(chosen, int(trials["trial"].iloc[0]))
    number = st.number_input("Trial", min_value=1, step=1, key=chosen, width=160)
    rows = trials[trials["trial"] == number]
    if rows.empty:
        notice(f"There is no finished trial {number}.")
    elif rows["failure"].notna().any():
        notice(str(rows["error"].iloc[0]), "error")
    elif not results.definition.on_shops:
        remark("It ended without an error. Only the trials of job shops have a schedule.")
    elif results.definition.algorithm or rows["verified"].any():
        show_schedule(backend.client.timetable(study, number))
    else:
        remark("The solver gave a value, and no schedule.")
