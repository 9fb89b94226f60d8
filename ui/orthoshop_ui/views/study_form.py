"""The form of a study of one algorithm's settings."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import streamlit as st

from orthoshop.errors import InputError
from orthoshop.shops import ALGORITHMS, settings_of
from orthoshop.studies import RESPONSES
from orthoshop_ui.draft import hint, read_levels, write_levels
from orthoshop_ui.parts.text import remark, section
from orthoshop_ui.views.form import Form

ALGORITHM_NAMES = {"memetic": "memetic: tabu search on islands", "ga": "ga: the paper's algorithm"}


class StudyForm(Form):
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
        keys |= self._trials(keys.get("objective", "makespan"))
        return self._design(keys)

    def _target(self) -> dict[str, Any]:
        start = self._start
        left, right = st.columns(2)
        with left:
            name = self._name()
        algorithm = right.selectbox(
            "Algorithm",
            list(ALGORITHMS),
            list(ALGORITHMS).index(start.algorithm or "ga"),
            lambda each: ALGORITHM_NAMES.get(each, each),
            **self._kept("algorithm"),
        )
        keys = {"name": name, "algorithm": algorithm, "instances": self._instances()}
        return keys | self._objective()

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
                    self._mark(str(error))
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

    def _trials(self, objective: str) -> dict[str, Any]:
        start, places = self._start, iter([*st.columns(3), *st.columns(3)])
        stop = self._stop(places)
        responses = list(dict.fromkeys([*RESPONSES, objective]))
        usual = objective if start.measured == start.aim else start.measured
        response = next(places).selectbox(
            "Response",
            responses,
            responses.index(usual) if usual in responses else None,
            help="What the best levels should make least. Results can switch to the others.",
            **self._kept(f"response-{objective}"),
        )
        return {"stop": stop, "response": response or usual} | self._repeats(places)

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
