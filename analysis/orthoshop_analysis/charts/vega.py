"""Vega, the JavaScript library that lays charts out, and the engines that run it.

vl-convert runs it in V8. That reserves 64 GB of addresses as it starts, and aborts the whole
process under a lower `ulimit -v`, which many clusters set. There the slower QuickJS runs
Streamlit's copy of Vega, since vl-convert needs V8 even to hand out its own.
"""

import json
import re
from functools import cache
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import psutil
import vl_convert

from orthoshop_core.errors import RunError
from orthoshop_core.internals import unsuited

# V8's reservation, and as much again for the rest of the process.
_V8_ADDRESS_BYTES = 128 * 2**30

_IMPORT = re.compile(r'import(?:\{([^}]*)\}from)?"\./([^"]+)";')
_EXPORT = re.compile(r"export\{([^}]*)\};?\s*$")

# What Vega takes from a browser. Timers only serve interaction. Its warnings are about how a
# specification is written, and it draws the same marks with them as it does in V8.
_BROWSER = """
globalThis.setTimeout = globalThis.setInterval = globalThis.clearTimeout = () => {};
globalThis.console = {warn() {}, error(...words) { globalThis.failure = words.join(" "); }};
globalThis.structuredClone = value => value && JSON.parse(JSON.stringify(value));
"""
# Without fonts Vega takes every letter for 0.8 of its height wide, and cuts labels that would fit.
_DRAW = """
vega.textMetrics.width = (item, text) => {
    const share = letter => letter > "\\u2e7f" ? 1 : /[A-Zmw]/.test(letter) ? 0.75 : 0.54;
    const shares = [...String(text ?? "")].reduce((sum, letter) => sum + share(letter), 0);
    return Math.min(shares * (item.fontSize ?? 11), item.limit || Infinity);
};
new vega.View(vega.parse(vegaLite.compile(JSON.parse(spec)).spec), {renderer: "none"})
    .toSVG().then(drawn => globalThis.svg = drawn, console.error);
"""


def draw_svg(spec: dict[str, Any]) -> str:
    """A Vega-Lite specification as SVG."""
    if _has_room_for_v8():
        return vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])
    import quickjs

    context = quickjs.Context()
    context.set("spec", json.dumps(spec))
    try:
        context.eval(_BROWSER + _streamlit_script() + _DRAW)
        while context.execute_pending_job():
            pass
        failure = context.get("failure")
    except (quickjs.JSException, MemoryError) as error:
        failure = str(error).partition("\n")[0]
    if failure is not None:
        raise RunError(f"a chart could not be drawn under this ulimit -v: {failure}.")
    return context.get("svg")


def browser_script() -> str:
    """A script that gives a page the function `vegaEmbed`."""
    if _has_room_for_v8():
        return vl_convert.javascript_bundle()  # type: ignore[call-arg]
    return _streamlit_script()


def _has_room_for_v8() -> bool:
    if not hasattr(psutil, "RLIMIT_AS"):
        return True
    limit, _ = psutil.Process().rlimit(psutil.RLIMIT_AS)
    return limit == psutil.RLIM_INFINITY or limit >= _V8_ADDRESS_BYTES


@cache
def _streamlit_script() -> str:
    """Streamlit's modules of Vega as one script, which sets `vega`, `vegaLite` and `vegaEmbed`."""
    folder = Path(str(distribution("streamlit").locate_file("streamlit/static/static/js")))
    if (entry := next(folder.glob("embed.*.js"), None)) is None:
        raise unsuited("streamlit", "it has no copy of Vega")
    modules: dict[str, str] = {}
    _link(entry, modules)
    # The names of the exports are minified, so vega-embed is known by what it has.
    return f"""{{
        const modules = {{}};
        {"".join(modules.values())}
        const embed = Object.values(modules["{entry.name}"]).find(each => each.vegaLite);
        globalThis.vega = embed.vega;
        globalThis.vegaLite = embed.vegaLite;
        globalThis.vegaEmbed = embed.default;
    }}"""


def _link(file: Path, modules: dict[str, str]) -> None:
    """Add a JavaScript module to `modules` as a plain function call, after those it imports."""
    code = file.read_text(encoding="utf-8")
    for _, name in _IMPORT.findall(code):
        if name not in modules:
            _link(file.with_name(name), modules)

    def take(match: re.Match[str]) -> str:
        names = (match[1] or "").replace(" as ", ":")
        return f'const {{{names}}} = modules["{match[2]}"];'

    def give(match: re.Match[str]) -> str:
        return "return {" + re.sub(r"([\w$]+) as ([\w$]+)", r"\2:\1", match[1]) + "};"

    body = _EXPORT.sub(give, _IMPORT.sub(take, code))
    modules[file.name] = f'modules["{file.name}"] = (() => {{ "use strict"; {body} }})();'
