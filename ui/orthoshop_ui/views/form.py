"""What the forms of a study and of a comparison both ask."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator
from streamlit.typing import UploadedFile

from orthoshop.shops import OBJECTIVES, Instance, instance_names
from orthoshop.studies import Definition
from orthoshop_ui.parts.text import notice, remark
from orthoshop_ui.parts.uploads import SHOP_KINDS, read_upload

_TARGETS = ("the best known value", "a value", "no target")


class Form(ABC):
    """It starts from a definition. `key` is new for each start, which resets the widgets."""

    def __init__(self, start: Definition, key: str) -> None:
        self._start, self._key = start, key
        self.shops: dict[str, Instance] = {}
        self.reading: dict[str, dict[str, Any]] = {}
        self.complete = True

    @abstractmethod
    def ask(self) -> dict[str, Any]:
        """Draws the form, and gives the keys of a study file."""

    def _kept(self, name: str) -> dict[str, Any]:
        """The arguments that keep a widget's value while another page is open."""
        return {"key": f"{self._key}-{name}", "persist_state": "session"}

    def _mark(self, fault: str) -> None:
        notice(fault, "error")
        self.complete = False

    def _name(self) -> str:
        return st.text_input("Name", self._start.name, **self._kept("name"))

    def _objective(self) -> dict[str, Any]:
        """After the instances, as it is the tardiness if they all have due dates."""
        dated = bool(self.shops) and all(each.shop.rules.due for each in self.shops.values())
        usual = self._start.objective or ("tardiness" if dated else self._start.aim)
        names = list(OBJECTIVES)
        name = st.selectbox(
            "Objective", names, names.index(usual), **self._kept(f"objective-{dated}")
        )
        return {"objective": name} if name != "makespan" or self._start.objective else {}

    def _instances(self) -> list[str]:
        start = self._start
        instances = st.multiselect(
            "Instances",
            list(dict.fromkeys([*instance_names(), *start.instances])),
            start.instances,
            help="Pick names, or type a range, a pattern or a set: ta01-ta10, ta4*, taillard.",
            accept_new_options=True,
            **self._kept("instances"),
        )
        uploads = st.file_uploader(
            "Your own instances", accept_multiple_files=True, help=SHOP_KINDS, key="instances"
        )
        for upload in uploads:
            named = _named_in(start, upload.name)
            for label, pick in (named or {upload.name: None}).items():
                self._add_shop(upload, label, pick)
            if not named:
                instances = [*instances, upload.name]
        return instances

    def _add_shop(self, upload: UploadedFile, label: str, pick: str | None) -> None:
        with st.container(border=True):
            start = self._start.reading_of(label).model_dump(exclude_defaults=True)
            shop, reading = read_upload(upload, pick, start)
            self.reading |= {label: reading} if reading else {}
            if shop is None:
                self.complete = False
                return
            remark(f"{label}: {shop.jobs:,} jobs, {shop.machines:,} machines.")
            best_known = st.number_input(
                "Best known value",
                0.0,
                value=None,
                format="%g",
                placeholder="Unknown",
                key=f"{upload.file_id}-{pick}-best",
            )
        if label in self.shops:
            self._mark(f'Two files are called "{upload.name}". Rename or remove one.')
        self.shops[label] = Instance(shop, best_known or None)

    def _stop(self, places: Iterator[DeltaGenerator]) -> dict[str, Any]:
        stop = self._start.stop
        kind = 0 if stop.target == "best_known" else 2 if stop.target is None else 1
        first = next(places)
        aim = first.selectbox("Target", _TARGETS, kind, **self._kept("aim"))
        target: float | str | None = "best_known" if aim == _TARGETS[0] else None
        if aim == _TARGETS[1]:
            makespan = stop.target if isinstance(stop.target, float) else 0.0
            target = first.number_input(
                "Value of the objective", 0.0, value=makespan, format="%g", **self._kept("target")
            )
        evaluations = next(places).number_input(
            "Budget in evaluations",
            1,
            value=stop.evaluations,
            placeholder="None",
            **self._kept("evaluations"),
        )
        seconds = next(places).number_input(
            "Budget in seconds",
            0.0,
            value=stop.seconds,
            format="%g",
            placeholder="None",
            **self._kept("seconds"),
        )
        limits = {"target": target, "evaluations": evaluations, "seconds": seconds}
        return {name: x for name, x in (stop.model_dump() | limits).items() if x is not None}

    def _repeats(self, places: Iterator[DeltaGenerator]) -> dict[str, Any]:
        start = self._start
        replicates = next(places).number_input(
            "Replicates", 1, value=start.replicates, **self._kept("replicates")
        )
        # As text, because a browser's numbers are not exact up to the largest seed.
        seed = next(places).text_input("Seed", str(start.seed), **self._kept("seed")).strip()
        return {
            "replicates": replicates,
            "seed": int(seed) if seed.isdecimal() and len(seed) < 20 else seed,
        }


def _named_in(study: Definition, filename: str) -> dict[str, str | None]:
    """A study's names for an upload, each with the instance that it picks as "FILE#NAME"."""
    labels: dict[str | None, str] = {}
    for label in study.all_instances:
        # A study file names its instances by path, and a browser gives only the last part.
        last = label.replace("\\", "/").split("/")[-1]
        file, _, pick = last.rpartition("#")
        if filename in (last, file):
            labels.setdefault(None if last == filename else pick, label)
    return {label: pick for pick, label in labels.items()}
