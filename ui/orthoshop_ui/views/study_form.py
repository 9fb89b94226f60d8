"""The form of a study. It starts from a definition, and gives the keys of a study file."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from orthoshop.errors import InputError
from orthoshop.shops import ALGORITHMS, Instance, instance_names, settings_of
from orthoshop.studies import RESPONSES, Definition
from orthoshop_ui.draft import hint, read_levels, write_levels
from orthoshop_ui.parts.text import notice, remark, section
from orthoshop_ui.parts.uploads import SHOP_KINDS, read_upload

ALGORITHM_NAMES = {"memetic": "memetic: tabu search on islands", "ga": "ga: the paper's algorithm"}
_TARGETS = ("the best known makespan", "a makespan", "no target")


class StudyForm:
    """`key` is new for each start, which resets the widgets."""

    def __init__(self, start: Definition, key: str) -> None:
        self._start, self._key = start, key
        self.shops: dict[str, Instance] = {}
        self.complete = True

    def ask(self) -> dict[str, Any]:
        keys = self._start.model_dump(exclude_defaults=True)
        section("What to run")
        keys |= self._target()
        section(
            "Factors and levels",
            "Several values make a setting a factor, one fixes it, and none leaves its default. "
            "A range, such as “0.01 to 0.5 log”, is for tuning.",
        )
        keys |= self._factors(keys["algorithm"])
        if noise := keys.get("noise"):
            remark(f"The file's noise factors are kept: {', '.join(noise)}.")
        keys["interactions"] = self._interactions(list(keys["factors"]), keys["algorithm"])
        section("Trials", "A trial ends at the target or when a budget is spent.")
        keys |= self._trials()
        return self._design(keys)

    def _kept(self, name: str) -> dict[str, Any]:
        """The arguments that keep a widget's value while another page is open."""
        return {"key": f"{self._key}-{name}", "persist_state": "session"}

    def _target(self) -> dict[str, Any]:
        start = self._start
        left, right = st.columns(2)
        name = left.text_input("Name", start.name, **self._kept("name"))
        algorithm = right.selectbox(
            "Algorithm",
            list(ALGORITHMS),
            list(ALGORITHMS).index(start.algorithm or "ga"),
            lambda each: ALGORITHM_NAMES.get(each, each),
            **self._kept("algorithm"),
        )
        names = list(dict.fromkeys([*instance_names(), *start.instances]))
        instances = st.multiselect("Instances", names, start.instances, **self._kept("instances"))
        uploads = st.file_uploader(
            "Your own instances", accept_multiple_files=True, help=SHOP_KINDS, key="instances"
        )
        for upload in uploads:
            named = _named_in(start, upload.name)
            for label, pick in (named or {upload.name: None}).items():
                self._add_shop(upload, label, pick)
            if not named:
                instances = [*instances, upload.name]
        return {"name": name, "algorithm": algorithm, "instances": instances}

    def _add_shop(self, upload: UploadedFile, label: str, pick: str | None) -> None:
        with st.container(border=True):
            if (shop := read_upload(upload, pick)) is None:
                self.complete = False
                return
            remark(f"{label}: {shop.jobs:,} jobs, {shop.machines:,} machines.")
            best_known = st.number_input(
                "Best known makespan",
                0.0,
                value=None,
                format="%g",
                placeholder="Unknown",
                key=f"{upload.file_id}-{pick}-best",
            )
        if label in self.shops:
            notice(f'Two files are called "{upload.name}". Rename or remove one.', "error")
            self.complete = False
        self.shops[label] = Instance(shop, best_known or None)

    def _factors(self, algorithm: str) -> dict[str, Any]:
        own = self._start.model_dump(exclude_defaults=True)
        given = own.get("fixed", {}) | own.get("factors", {})
        if algorithm != (self._start.algorithm or "ga"):
            given = {}
        factors, fixed = {}, {}
        for position, (name, setting) in enumerate(settings_of(algorithm).items()):
            if position % 2 == 0:
                places = st.columns(2)
            with places[position % 2]:
                before = write_levels(given.get(name, []))
                text = st.text_input(
                    f"**{name}** · {setting.meaning}",
                    before,
                    placeholder=hint(setting),
                    **self._kept(f"{algorithm}-{name}"),
                )
                try:
                    levels = read_levels(name, setting, text)
                except InputError as error:
                    notice(str(error), "error")
                    self.complete = False
                    continue
            if isinstance(levels, dict):
                # Untouched, a file's range keeps what the text cannot say, such as its digits.
                factors[name] = given[name] if text == before else levels
            elif len(levels) == 1:
                fixed[name] = levels[0]
            elif levels:
                factors[name] = levels
        # The order of the factors decides their columns, so a file's order is kept.
        order = [name for name in dict.fromkeys([*given, *factors]) if name in factors]
        return {"factors": {name: factors[name] for name in order}, "fixed": fixed}

    def _interactions(self, factors: Sequence[str], algorithm: str) -> list[str]:
        own = [pair for pair in self._start.interactions if set(pair.split(":")) <= set(factors)]
        others = [f"{a}:{b}" for a, b in combinations(factors, 2) if f"{b}:{a}" not in own]
        return st.multiselect(
            "Interactions",
            list(dict.fromkeys(own + others)),
            own,
            help="Pairs in which one factor's effect may depend on the other's level.",
            placeholder="None",
            select_all=False,
            **self._kept(f"{algorithm}-interactions"),
        )

    def _trials(self) -> dict[str, Any]:
        start, stop = self._start, self._start.stop
        places = iter([*st.columns(3), *st.columns(3)])
        kind = 0 if stop.target == "best_known" else 2 if stop.target is None else 1
        first = next(places)
        aim = first.selectbox("Target", _TARGETS, kind, **self._kept("aim"))
        target: float | str | None = "best_known" if aim == _TARGETS[0] else None
        if aim == _TARGETS[1]:
            makespan = stop.target if isinstance(stop.target, float) else 0.0
            target = first.number_input(
                "Makespan", 0.0, value=makespan, format="%g", **self._kept("target")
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
        response = next(places).selectbox(
            "Response",
            RESPONSES,
            RESPONSES.index(start.measured) if start.measured in RESPONSES else None,
            help="What the best levels should make least. Results can switch to the others.",
            **self._kept("response"),
        )
        replicates = next(places).number_input(
            "Replicates", 1, value=start.replicates, **self._kept("replicates")
        )
        # As text, because a browser's numbers are not exact up to the largest seed.
        seed = next(places).text_input("Seed", str(start.seed), **self._kept("seed")).strip()
        limits = {"target": target, "evaluations": evaluations, "seconds": seconds}
        return {
            "stop": {name: value for name, value in limits.items() if value is not None},
            "response": response or start.measured,
            "replicates": replicates,
            "seed": int(seed) if seed.isdecimal() and len(seed) < 20 else seed,
        }

    def _design(self, keys: dict[str, Any]) -> dict[str, Any]:
        start = self._start
        left, right = st.columns(2)
        array = left.text_input(
            "Array",
            placeholder=f"{start.design.array} while the design is unchanged"
            if start.design.array
            else "The smallest that fits",
            help="Such as L27, L16(4^5) or full. Else it is the smallest that confounds nothing.",
            **self._kept("array"),
        ).strip()
        budget = right.number_input(
            "Tune with a budget of trials",
            1,
            value=start.tune.budget if start.tune else None,
            placeholder="No, run one array",
            help="Runs array after array, narrowing toward the best settings.",
            **self._kept("budget"),
        )
        design = keys.pop("design", {})
        shape = {name: len(levels) for name, levels in keys["factors"].items()}
        same = shape == {name: len(levels) for name, levels in start.levels.items()}
        # The file's array and columns were chosen for the file's factors and interactions.
        if array or budget or not same or set(keys["interactions"]) != set(start.interactions):
            design = {name: x for name, x in design.items() if name not in ("array", "columns")}
        keys["design"] = design | ({"array": array} if array else {})
        tune = {name: x for name, x in keys.pop("tune", {}).items() if name != "budget"}
        keys["tune"] = tune | ({"budget": budget} if budget else {})
        return {name: value for name, value in keys.items() if value not in ({}, [])}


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
