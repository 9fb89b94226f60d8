"""Pickling a user's function so that later releases can load it.

A pickle names each function and class by the module that defines it, and ours are private. Here
they are named as the manual names them, such as `orthoshop:solve`.
"""

import io
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from operator import methodcaller
from pkgutil import resolve_name
from types import FunctionType, MethodType
from typing import Any, NamedTuple

import cloudpickle

import orthoshop
from orthoshop_solver.formats import read_shop, write_shop
from orthoshop_solver.shops import Shop


def dumps(function: Callable[..., object]) -> bytes:
    file = io.BytesIO()
    _Pickler(file).dump(function)
    return file.getvalue()


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, type | FunctionType) and (name := _public_name(value)):
            return resolve_name, (name,)
        if isinstance(value, MethodType) and _is_ours(value.__func__):
            return getattr, (value.__self__, value.__name__)
        if isinstance(value, Shop):
            # A shop's JSON is a stored format, and its attributes are not.
            annotated = partial(replace, reading=value.reading, warnings=value.warnings)
            return annotated, (_ShopJson(write_shop(value, "json")),)
        if isinstance(value, _ShopJson):
            return read_shop, (value.content, "shop.json")
        # These hold private classes, and are made anew from plain values.
        has_plain_form = _public_name(type(value)) and hasattr(value, "_to_plain")
        if has_plain_form and (plain := value._to_plain()):
            return methodcaller("_from_plain", *plain), (type(value),)
        return super().reducer_override(value)


class _ShopJson(NamedTuple):
    content: bytes


def _is_ours(value: object) -> bool:
    return str(getattr(value, "__module__", "")).startswith("orthoshop")


def _public_name(value: type | FunctionType) -> str | None:
    if not _is_ours(value) or "<locals>" in value.__qualname__:
        return None
    for module in (orthoshop, *(getattr(orthoshop, name) for name in orthoshop._MODULES)):
        name = f"{module.__name__}:{value.__qualname__}"
        if value.__qualname__.partition(".")[0] in module.__all__:
            with suppress(AttributeError):
                if resolve_name(name) is value:
                    return name
    return None
