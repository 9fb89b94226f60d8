"""Which characters this machine's fonts lack. A PNG or a PDF would show boxes for them."""

import re
import warnings
from functools import cache

import vl_convert

from orthoshop_analysis.charts.theme import FONT

_NO_CHARACTER = "\U0010fffd"
_MOST_NAMED = 8


def warn_of_missing_characters(svg: str) -> None:
    drawn = "".join(re.findall(r">([^<]+)<", svg))
    unusual = [sign for sign in dict.fromkeys(drawn) if not (sign.isascii() or sign.isspace())]
    if missing := [sign for sign in unusual if _picture(sign) == _picture(_NO_CHARACTER)]:
        _warn_once(" ".join(sorted(missing)[:_MOST_NAMED]))


@cache
def _warn_once(missing: str) -> None:
    warnings.warn(
        f"no font on this machine has {missing}, so PNG and PDF figures show boxes there. "
        "Install one, such as Noto Sans CJK, or use SVG.",
        stacklevel=1,
    )


@cache
def _picture(sign: str) -> bytes:
    return vl_convert.svg_to_png(
        '<svg xmlns="http://www.w3.org/2000/svg" width="24" height="24">'
        f'<text y="18" font-size="18" font-family="{FONT}">{sign}</text></svg>'
    )
