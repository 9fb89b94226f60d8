"""Any text as LaTeX, and how wide it will be."""

import re
import unicodedata
from functools import cache
from itertools import pairwise

# What pdflatex has no letters for is given twice: as it is, and as the numbers of its characters.
FOREIGN = r"\foreigntext"
FOREIGN_DEFINITION = [
    r"% pdflatex prints numbers for some characters here. XeLaTeX and LuaLaTeX print the",
    r"% characters, given a font that has them.",
    rf"\providecommand{{{FOREIGN}}}[2]{{\ifdefined\Umathcode#1\else#2\fi}}",
]

_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho "
    "varsigma sigma tau upsilon varphi chi psi omega"
)
_GREEK_CAPITALS = (
    "A B Gamma Delta E Z H Theta I K Lambda M N Xi O Pi P - Sigma T Upsilon Phi X Psi Omega"
)
_SYMBOLS = {
    "ϵϕϑϖϱµ∆": "epsilon phi vartheta varpi varrho mu Delta",
    "≤≥≠≈≡∼∝±∓×÷·⋅∗√∞": "leq geq neq approx equiv sim propto pm mp times div cdot cdot "
    "ast surd infty",
    "→←↔↑↓⇒∈∑∏∂∇∧∨¬ℓ•": "to gets leftrightarrow uparrow downarrow Rightarrow in Sigma Pi partial "
    "nabla wedge vee neg ell bullet",
}
_LETTERS = {
    "ßæÆœŒøØłŁıȷ": "ss ae AE oe OE o O l L i j",
    "…†‡§©£": "dots dag ddag S copyright pounds",
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)
# The usual fonts have no ogonek or comma below, and a cedilla is the nearest to them.
_ACCENTS |= {"\u0328": "c", "\u0326": "c"}


def _named(tables: dict[str, str]) -> dict[str, str]:
    pairs = (zip(signs, names.split(), strict=True) for signs, names in tables.items())
    return {sign: name for each in pairs for sign, name in each if name != "-"}


def _from(first: str) -> str:
    return "".join(chr(ord(first) + offset) for offset in range(25))


_MATHS = _named({_from("α"): _GREEK, _from("Α"): _GREEK_CAPITALS, **_SYMBOLS})
_KNOWN = {
    **{sign: rf"$\{name}$" if name[1:] else name for sign, name in _MATHS.items()},
    **{sign: rf"\{name}{{}}" for sign, name in _named(_LETTERS).items()},
    **{sign: rf"\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[*"},
    **{sign: f"${sign}$" for sign in "<>|"},
    **{sign: f"$^{unicodedata.digit(sign)}$" for sign in "⁰¹²³⁴⁵⁶⁷⁸⁹"},
    **{sign: f"$_{unicodedata.digit(sign)}$" for sign in "₀₁₂₃₄₅₆₇₈₉"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "–": "--",
    "—": "---",
    "−": "$-$",
    "⁻": "$^-$",
    "°": r"$^\circ$",
    "′": "$'$",
    "€": r"\texteuro{}",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "„": ",,",
    "«": r"$\ll$",
    "»": r"$\gg$",
    "⁄": "/",
    "‐": "-",
    "đ": "d",
    "Đ": "D",
}
# In ems of Computer Modern, rounded up. Any other character is taken to be as wide as an M.
_WIDTHS = {
    sign: width
    for signs, width in {
        "ijl.,:;!'`[]|’‘": 0.31,
        " f-": 0.34,
        "rstI()": 0.4,
        "cez": 0.45,
        '0123456789ago/*$"{}_–“”^~\\': 0.5,
        "bdhknpquvxyJS?": 0.56,
        "wABCDEFGHKLNOPQRTUVXYZ+=<>&×±≤≥": 0.79,
    }.items()
    for sign in signs
}
_NUMBER_WIDTH = 4.7


def escape(text: str, breakable: bool = False) -> str:
    """With `breakable`, a line may end between any two characters."""
    signs = _signs(text)
    # A flag such as --fast must not turn into a dash.
    pieces = ["-{}" if a == b == "-" else _piece(a) for a, b in pairwise([*signs, ""])]
    return (r"\allowbreak{}" if breakable else "").join(pieces)


def width(text: str) -> float:
    """In ems, and never much less than the truth."""
    return sum(map(_width, _signs(text)))


def _signs(text: str) -> list[str]:
    """Without control characters, and with plain stand-ins for such as № and a full-width A."""
    signs: list[str] = []
    text = re.sub(r'(?<![^ (])"', "“", re.sub(r"\s", " ", text))
    for sign in unicodedata.normalize("NFC", text):
        if unicodedata.category(sign) not in ("Cc", "Cf"):
            signs += [sign] if sign in _KNOWN else unicodedata.normalize("NFKC", sign)
    return signs


def _piece(sign: str) -> str:
    return _in_pdflatex(sign) or rf"{FOREIGN}{{{sign}}}{{[U+{ord(sign):04X}]}}"


def _in_pdflatex(sign: str) -> str | None:
    if sign in _KNOWN or sign.isascii():
        return _KNOWN.get(sign, sign)
    letter, *marks = list(unicodedata.normalize("NFD", sign))
    if letter in _MATHS:
        return _KNOWN[letter] if letter.isalpha() else rf"$\not{_KNOWN[letter][1:]}"
    if letter.isascii() and letter.isalpha() and all(mark in _ACCENTS for mark in marks):
        for mark in marks:
            letter = rf"\{_ACCENTS[mark]}{{{letter}}}"
        return letter
    return None


@cache
def _width(sign: str) -> float:
    if _in_pdflatex(sign) is None:
        return _NUMBER_WIDTH
    return _WIDTHS.get(unicodedata.normalize("NFD", sign)[0], 1.03 if sign == "W" else 0.92)
