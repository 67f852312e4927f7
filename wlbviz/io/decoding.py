"""Turn a file's bytes into text."""

import math

from charset_normalizer import CharsetMatch, from_bytes

from wlbviz.errors import InputError

ENCODING_FIX = (
    "set the encoding, such as cp1250, cp1251 or cp1252 (--encoding, or encoding= in Python), "
    "or save the file as UTF-8"
)
NOT_A_TABLE = "give a table as CSV, TSV, plain text or a workbook"

# In order of preference. Latin-1 fits any bytes, so there is always a match.
_WIDE = [f"utf_{bits}{order}" for order in ("", "_le", "_be") for bits in (32, 16)]
_ENCODINGS = ["ascii", "utf_8", *_WIDE[:2], "cp1252", "latin_1", *_WIDE[2:]]


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text, and the name of its encoding."""
    if encoding:
        try:
            return data.decode(encoding), encoding
        except UnicodeDecodeError as error:
            row = data[: error.start].decode(encoding, "ignore").count("\n") + 1
            raise InputError(f"Row {row} is not valid {encoding} text; {ENCODING_FIX}.") from None
    # The library's scores are made for prose: on short tables they reject or misrank sound text.
    matches = from_bytes(data, cp_isolation=_ENCODINGS, threshold=math.inf)
    match = min((each for one in matches for each in (one, *one.submatch)), key=_preference)
    name = match.encoding.replace("ascii", "utf_8").replace("_", "-")
    return str(match), name.upper() if name.startswith("utf") else name


def _preference(match: CharsetMatch) -> tuple[bool, int]:
    """Text has lines, and no NUL."""
    text = str(match)
    return "\0" in text or not ("\n" in text or "\r" in text), _ENCODINGS.index(match.encoding)
