"""What the orchestrator knows of `cpsat` without loading OR-Tools."""

from base64 import b64encode
from collections.abc import Mapping
from importlib.util import find_spec

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import suggestion
from orthoshop_orchestrator.targets.command import Command, Value
from orthoshop_orchestrator.targets.function import Function

CPSAT = "cpsat"

_SAME_FOR_ALL = ("random_seed", "num_workers", "num_search_workers", "max_time_in_seconds")


def cpsat_command() -> Command:
    # The shortest pickle names a function, and needs no import to make.
    pickled = f"c{__package__}.cpsat\nsolve\n.".encode()
    function = Function(
        name=CPSAT,
        pickled=b64encode(pickled).decode(),
        import_path=[],
        takes=["routes", "unit", "parameters", "seed", "seconds", "cores", "report", "target"],
        needs=[],
        takes_any=False,
    )
    return Command(function=function)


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
