"""What the orchestrator knows of `cpsat` without loading OR-Tools."""

from base64 import b64encode
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from importlib.util import find_spec
from statistics import fmean, pstdev

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import suggestion
from orthoshop_orchestrator.problems.job_shop.claims import ShopJudge
from orthoshop_orchestrator.targets.attempt import Attempt
from orthoshop_orchestrator.targets.command import Command, Value
from orthoshop_orchestrator.targets.function import Function
from orthoshop_solver.shops import Rules, Shop

CPSAT = "cpsat"

# With few workers CP-SAT has one complete search, in which its linear relaxation mostly costs time.
# docs/benchmarks.md has the trials behind this.
_LP = "linearization_level"
_FOR_FEW_CORES = f'{_LP}: 0 subsolvers: "no_lp"'
_SAME_FOR_ALL = ("random_seed", "num_workers", "num_search_workers", "max_time_in_seconds")


def cpsat_attempt(shop: Shop, settings: Mapping[str, Value], given: Attempt) -> Attempt:
    """CP-SAT runs as a user's function would."""
    # The shortest pickle names a function, and needs no import to make.
    pickled = b"corthoshop_orchestrator.problems.cpsat\nsolve\n."
    function = Function(
        name=CPSAT,
        pickled=b64encode(pickled).decode(),
        import_path=[],
        takes=["seed", "seconds", "cores", "target", "report"],
        needs=[],
        takes_any=False,
    )
    # It numbers only the machines and operations that it gets.
    shop = replace(shop, machine_labels=tuple(range(shop.machines)), rules=Rules())
    values = {name: value for name, value in given.values.items() if name in function.takes}
    parameters = cpsat_parameters(settings)
    if _LP not in settings and not _relaxation_pays(shop, given.allowance.cores or 1):
        parameters = f"{_FOR_FEW_CORES}\n{parameters}"
    values |= {"routes": shop.routes(), "unit": shop.scale, "parameters": parameters}
    judge = ShopJudge(shop.objective, shop)
    return replace(given, command=Command(function=function), values=values, judge=judge)


def _relaxation_pays(shop: Shop, workers: int) -> bool:
    if shop.flexible or workers >= 4:
        return True
    return workers > 1 and shop.operations >= 500 and _has_stages(shop)


def _has_stages(shop: Shop) -> bool:
    """Whether some machines come early in all routes and others late, as in a flow shop."""
    places = defaultdict(list)
    for route in shop.routes():
        for step, [(machine, _)] in enumerate(route):
            places[machine].append((step + 0.5) / len(route))
    # This spread is 0.25 for two stages, and below 0.1 for ten random routes or more.
    return pstdev(map(fmean, places.values())) > 0.2


def cpsat_parameters(settings: Mapping[str, Value]) -> str:
    """CP-SAT's own parameters, checked and in its text form."""
    if find_spec("ortools") is None:
        raise InputError(
            "cpsat needs OR-Tools, which is the extra of that name. Install it with "
            'pip install "orthoshop[cpsat]", or in a clone with pip install ".[cpsat]".'
        )
    if not settings:
        return ""
    from google.protobuf import json_format, text_format
    from ortools.sat.sat_parameters_pb2 import SatParameters

    parameters = SatParameters()
    for name, value in settings.items():
        if name in _SAME_FOR_ALL:
            raise InputError(f'"{name}" follows from the study, and is the same for every solver.')
        if name not in (known := SatParameters.DESCRIPTOR.fields_by_name):
            advice = suggestion(name, known)
            raise InputError(f'CP-SAT has no parameter "{name}". {advice * advice.endswith("?")}')
        try:
            json_format.ParseDict({name: value}, parameters)
        except json_format.ParseError:
            raise InputError(f"CP-SAT does not take {value!r} for {name}.") from None
    return text_format.MessageToString(parameters)
