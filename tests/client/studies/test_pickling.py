import pickle
import re

import pandas as pd

import orthoshop
from orthoshop import Study, design, solve
from orthoshop._studies.pickling import dumps
from orthoshop.errors import InputError
from orthoshop.shops import read_shop, workbook_template


def test_a_function_names_only_public_modules_and_loads_as_it_was():
    shop = read_shop(workbook_template(), "shop.xlsx")
    solution = solve(shop, evaluations=10, objective="flow_time")
    study, array = Study.load("paper"), design({"a": [1, 2], "b": [1, 2]})
    functions = Study(instances=["ft03"], stop={"seconds": 1}, solvers={"ga": {}, "own": lambda: 1})

    load, to_json, of_any = Study.load, solution.to_json, type(array).to_json

    def uses_everything():
        return {
            "methods": (load("paper").name, to_json(), of_any(array)),
            "again": solve(shop, evaluations=10).to_json()["schedule"],
            "kept": (solution.answer, solution.to_json(), shop.reading, shop.warnings),
            "studies": (study.to_toml(), study.planned, functions.definition),
            "runs": (array.to_json(), orthoshop.design({"c": [1, 2]}).runs),
            "classes": (InputError, Study, pd.DataFrame),
        }

    pickled = dumps(uses_everything)
    assert re.findall(rb"orthoshop(?:_|\._)[\w.]+", pickled) == []
    assert pickle.loads(pickled)() == uses_everything()
