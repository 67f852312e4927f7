"""Numbers as people write them: decimal marks, grouped digits and missing values."""

import re
from string import ascii_lowercase

# A workbook or a data frame holds true numbers, which no decimal mark may reinterpret.
Cell = str | float

MARK_NAMES = {".": "point", ",": "comma"}
DECIMAL_FIX = "set the decimal mark to “.” or “,” (--decimal, or decimal= in Python)"

# Excel's error values, with the commonest in German, French and Spanish, and LibreOffice's.
_ERRORS = (
    "#div/0! #value! #ref! #name? #num! #null! #n/a #spill! #calc! #wert! #bezug! #zahl! #nv "
    "#valeur! #nom? #nombre! #¡div/0! #¡valor! #¡ref! #¡num! #n/d err:502 err:503"
)
BLANKS = frozenset({"", "na", "n/a", "n.a.", "nan", "null", "#na", "<na>", "\\n", *_ERRORS.split()})
DASHES = frozenset({".", "..", "...", "?", ":", "-", "--", "---", "–", "—", "−"})
# Minitab writes *, and Stata and SAS write .a to .z. Among labels, these may be real levels.
_AMONG_NUMBERS = {"none", "nil", "unknown", "missing", "n.a", "nd", "n.d.", "k.a.", "*"}
MISSING = BLANKS | DASHES | _AMONG_NUMBERS | {f".{c}" for c in ascii_lowercase}

_INVISIBLE = re.compile("[\u200b\u2060\ufeff\u00ad\u200e\u200f]")
_SIGNS = str.maketrans("−–‐‑－’．，＋", "-----'.,+")
_OTHER = {".": ",", ",": "."}


def _pattern(mark: str) -> re.Pattern[str]:
    other = _OTHER[mark]
    grouped = rf"[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+|[1-9]\d?(?:[{other}]\d\d)+[{other}]\d{{3}}"
    fraction = r"[.]\d*" if mark == "." else r",\d+"
    body = rf"(?:\d+|{grouped})(?:{fraction})?|[{mark}]\d+"
    return re.compile(rf"[+-]?(?:{body})(?:[eE][+-]?\d+)?")


_NUMBER = {mark: _pattern(mark) for mark in _OTHER}


def tidy(cell: Cell) -> str:
    """The cell as text, without stray, doubled or invisible spaces."""
    if not isinstance(cell, str):
        return "" if cell != cell else repr(float(cell)).removesuffix(".0")
    return " ".join((cell if cell.isascii() else _INVISIBLE.sub("", cell)).split())


def number(text: str, mark: str) -> float | None:
    """The value of tidy text under one decimal mark, or None if it is no number."""
    if not text.isascii():
        text = text.translate(_SIGNS)
    if not _NUMBER[mark].fullmatch(text):
        return None
    return float(text.replace(_OTHER[mark], "").replace(" ", "").replace("'", "").replace(",", "."))


def is_number(text: str) -> bool:
    """Whether tidy text is a number under either decimal mark."""
    return number(text, ".") is not None or number(text, ",") is not None


def is_word(text: str) -> bool:
    """Whether tidy text is neither a number nor a spelling of a missing value."""
    return text.casefold() not in MISSING and not is_number(text)
