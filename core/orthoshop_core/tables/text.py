"""From bytes to text, whatever saved them."""

import codecs
import re
from collections.abc import Callable

from orthoshop_core.errors import InputError
from orthoshop_core.files import check_size

_SAMPLE = 100_000
_MARKS = {  # UTF-32 comes first, because its mark starts like that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_SIGNATURES = {
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|BM....\0\0|RIFF....WEBP|....ftyp": "a picture",
    rb"%PDF-": "a PDF document",
    rb"\x1f\x8b|7z\xbc\xaf|Rar!\x1a|\xfd7zXZ|BZh\d1AY": "a compressed archive",
    rb"PK\x03\x04|\xd0\xcf\x11\xe0": "an archive or an office document",
    rb"PAR1\x15": "a Parquet file",
}
_OTHER_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp932", "cp949", "cp950", "gb18030"]
_TURKISH = "cp1254"
_BINARY = re.compile(r"[\x01-\x08\x0e-\x19]")
_WIDE_SPACE = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff]")
_CODE_FENCE = re.compile(r"\A(\s*)```\w*[ \t]*(\n.*\n)[ \t]*```\s*\Z", re.DOTALL)


def decode(content: bytes, filename: str) -> str:
    """The text of a file, with plain spaces and `\\n` line ends. Lines keep their numbers."""
    return decode_with_warnings(content, filename)[0]


def decode_with_warnings(
    content: bytes, filename: str, sense: Callable[[str], int] = lambda text: 0
) -> tuple[str, list[str]]:
    """As `decode`, with a warning if the encoding had to be inferred.

    `sense` counts the words of a text that its reader knows, which tells code pages apart better
    than letters do.
    """
    check_size(len(content), filename)
    for signature, kind in _SIGNATURES.items():
        if re.match(signature, content, re.DOTALL):
            raise InputError(f"{filename}: this is {kind}, not text or a table.")
    declared = _declared_encoding(content)
    warnings = []
    try:
        text = content.decode(declared or "utf-8")
    except UnicodeDecodeError as error:
        _refuse_binary(content[:_SAMPLE].decode(declared or "latin-1", "replace"), filename)
        encoding = None if declared else _sensible(content, _code_page(content, error.start), sense)
        try:
            text = content.decode(encoding or declared or "utf-8")
        except UnicodeDecodeError as failure:
            line = content.count(b"\n", 0, failure.start) + 1
            raise InputError(
                f"{filename}, line {line}: the text is damaged or in an unknown encoding. "
                "Save the file as UTF-8."
            ) from None
        warnings.append(
            f"{filename}: read in the encoding {encoding}. "
            "If names look wrong, save the file as UTF-8."
        )
    _refuse_binary(text[:_SAMPLE], filename)
    text = _tidy(text)
    if not text or text.isspace():
        raise InputError(f"{filename}: the file is empty.")
    return text, warnings


def _tidy(text: str) -> str:
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "").removesuffix("\x1a")
    if not text.isascii():
        text = _INVISIBLE.sub("", _WIDE_SPACE.sub(" ", text))
    fenced = _CODE_FENCE.match(text)
    return fenced[1] + fenced[2] if fenced else text


def _refuse_binary(sample: str, filename: str) -> None:
    if len(_BINARY.findall(sample)) > len(sample) / 50:
        raise InputError(f"{filename}: this is binary data, not text or a table.")


def _declared_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # UTF-16 without a mark shows in the zero byte beside every digit and Latin letter.
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > max(min(len(content), 2000) / 8, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _sensible(content: bytes, guess: str | None, sense: Callable[[str], int]) -> str | None:
    """The code page in which the first lines make the most sense. A tie goes to the guess."""
    head = b"\n".join(content[:_SAMPLE].splitlines()[:10])

    def score(encoding: str | None) -> int:
        text = head.decode(encoding or "utf-8", "replace")
        return -1 if encoding != guess and "\ufffd" in text else sense(text)

    return max([guess, *_OTHER_CODE_PAGES, _TURKISH], key=score)


def _code_page(content: bytes, first_fault: int) -> str | None:
    """The legacy encoding of the text, or None if it is UTF-8 with damage."""
    start = content.rfind(b"\n", 0, max(0, first_fault - _SAMPLE // 2)) + 1
    sample = content[start : start + _SAMPLE]
    if start + _SAMPLE < len(content):
        sample = sample.rpartition(b"\n")[0] or sample
    # Statistical detection is unreliable on the few words of a table, so the two code pages that
    # users bring most are told by their structure.
    if _is_western(sample):
        # The Turkish letters stand in place of ý, þ and ð, which only Icelandic has with á, í or ó.
        turkish = re.search(rb"[\xd0\xdd\xde\xf0\xfd\xfe]", sample)
        return _TURKISH if turkish and not re.search(rb"[\xe1\xed\xf3]", sample) else "cp1252"
    if _is_chinese(sample):
        return "gb18030"
    as_utf8 = sample.decode("utf-8", "replace")
    faults = as_utf8.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f]", as_utf8)) >= 2 * faults:
        return None
    if _is_cyrillic(sample):
        return "cp1251"

    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_OTHER_CODE_PAGES).best()
    return best.encoding if best else None


def _is_western(sample: bytes) -> bool:
    """Western text has its accents singly, or a few together inside a Latin word."""
    if re.search(rb"[a-z]\xc3[\xa0-\xbf]", sample):
        return False  # an accent in UTF-8
    text = sample.decode("cp1252", "replace").replace("\xa0", " ")
    runs = list(re.finditer(r"[^\x00-\x7f]+", text))

    def fits(run: re.Match[str]) -> bool:
        if len(run[0]) == 1:
            return run[0] not in "ƒ†‡ˆ‰˜"  # these are first bytes of Japanese
        before, after = text[max(0, run.start() - 2) : run.start()], text[run.end() :][:1]
        word = before + run[0] + (after if after.isalpha() else "")
        cased = word.islower() or word.istitle() or (word.isupper() and after.isalpha())
        return len(run[0]) <= 3 and word.isalpha() and not word[:1] > "z" and cased

    return "\ufffd" not in text and sum(map(fits, runs[:500])) >= 0.8 * len(runs[:500])


def _is_cyrillic(sample: bytes) -> bool:
    """Cyrillic text has whole words in the upper quarter of the code page."""
    in_words = sum(map(len, re.findall(rb"[\xc0-\xff][\xe0-\xff]{2,}", sample)))
    return in_words >= 0.7 * len(re.findall(rb"[\x80-\xff]", sample))


def _is_chinese(sample: bytes) -> bool:
    """Chinese text is mostly of GB 2312, whose common characters have first bytes up to 0xD7."""
    try:
        characters = {c for c in sample.decode("gb18030") if not c.isascii()}
    except UnicodeDecodeError:
        return False
    leads = [code[0] for c in characters if (code := c.encode("gb2312", "ignore"))]
    common = sum(lead <= 0xD7 for lead in leads)
    korean = len(leads) >= 12 and max(leads) <= 0xC8  # Hangul ends where Chinese is half done
    return (
        len(leads) >= 0.8 * len(characters)
        and (common >= len(leads) / 2 or len(leads) <= 2)
        and not korean
    )
