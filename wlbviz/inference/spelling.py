"""Text for a stream that lacks Greek letters and mathematical signs, as on Windows."""

import locale
import sys
import unicodedata

from wlbviz.words import inert

_SIGNS = {
    **dict.fromkeys("−–—‑‐", "-"),
    **dict.fromkeys("“”", '"'),
    **dict.fromkeys("‘’′", "'"),
    **{"±": "+/-", "×": "x", "÷": "/", "⁄": "/", "·": "*", "≤": "<=", "≥": ">=", "→": "->"},
    **{"√": "sqrt", "∞": "inf", "∼": "~", "§": "section ", "λ": "lambda", "Λ": "Lambda"},
}


def printable(text: str) -> str:
    """Spell out whatever standard output, or a file opened by default, could not encode."""
    text = inert(text)
    for encoding in (getattr(sys.stdout, "encoding", None), locale.getpreferredencoding(False)):
        if encoding and not _fits(text, encoding):
            text = "".join(_spelt(character, encoding) for character in text)
    return text


def _fits(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True


def _spelt(character: str, encoding: str) -> str:
    if _fits(character, encoding):
        return character
    if character in _SIGNS:
        return _SIGNS[character]
    if unicodedata.combining(character):
        return ""
    if (parts := unicodedata.normalize("NFKD", character)) != character:
        raised = unicodedata.decomposition(character).startswith("<super>")
        return "^" * raised + "".join(_spelt(part, encoding) for part in parts)
    match unicodedata.name(character, "").split():
        case ["GREEK", case, "LETTER", name]:
            return name.title() if case == "CAPITAL" else name.lower()
    return character.encode("ascii", "backslashreplace").decode()
