"""Which cells of text are missing, and which spellings of a label are one level."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from wlbviz.errors import Choice
from wlbviz.io.columns import Column, Rules, convert, read_as_missing
from wlbviz.io.numerals import BLANKS, DASHES, is_number
from wlbviz.io.options import Reading
from wlbviz.io.remarks import Remark, doubt_missing
from wlbviz.words import listing, quoted

# Pairs of alleles, in lower case: aabb, a/a, cc/ee, adh/adh.
_GENOTYPE = re.compile(r"(?:(?:([a-z])\1|(\w{1,8})/\2)[/;, -]?){1,8}")
# Two capitals that are no pair of alleles, or a sales region.
_CODE = re.compile(r"(?![ABCGT]{2}|NO|OK)[A-Z]{2}|EMEA|APAC|LATAM")
# Accents, spaces, closing stops, and marks between letters. Those of A+, A* and 1.5 have meaning.
_SLIGHT = re.compile(r"(?m)[\u0300-\u036f]|[.,;:!?]$| (?!(?<=\d )\d)|[-_.'’](?<=[a-z].)(?=[a-z])")


def interpret(
    name: str, column: Column, rows: Sequence[int], reading: Reading, bare_na: bool
) -> Column:
    """The column with its levels, under the user's `same` and `as_is`."""
    same, cells = reading.same or {}, column.labels.values.tolist() if column.labels else []
    if same.keys() & cells:
        column = convert(name, [same.get(c, c) for c in cells], rows, Rules(None, reading.missing))
    if column.labels:
        column.labels = interpret(name, column.labels, rows, reading, bare_na)
        # A word that means what it says makes the whole column labels.
        if not all(map(is_number, set(reading.as_is or ()).intersection(cells))):
            return column.labels
    if column.fault or column.numbers is not None or not (column.is_text or same):
        return column
    counts = Counter(cells := column.values.tolist())
    if column.is_text:
        level = _levels(name, counts, reading, bare_na, column.remarks)
    else:
        level = {text: same.get(text, text) for text in counts}
    values = np.array([level.get(text, np.nan) for text in cells], dtype=object)
    order = tuple(dict.fromkeys(same.get(t, t) for t in column.order))
    return replace(column, values=values, order=order, is_text=False)


def _levels(
    name: str, cells: Mapping[str, int], reading: Reading, bare_na: bool, remarks: list[Remark]
) -> dict[str, str]:
    """The level of each cell that is not missing. It adds to the `remarks`."""
    same, as_is, listed = reading.same or {}, reading.as_is or (), reading.missing or ()
    level = {cell: unicodedata.normalize("NFC", cell) for cell in cells if cell}
    level = {cell: same.get(text, text) for cell, text in level.items()} if same else level
    # Beside a plus, a minus is a level.
    blanks = BLANKS if "+" in cells or "++" in cells else BLANKS | DASHES
    # Beside codes such as EU, NA may be North America or Namibia.
    codes = sum(map(bool, map(_CODE.fullmatch, cells))) if "NA" in cells and not bare_na else 0
    unsure = {"Na", "Nan", "Null", "NA" if 2 * codes > max(len(level), 2) else ""}
    gaps = [text for text in level.values() if text in listed]
    for text in {t: 0 for t in level.values() if t.casefold() in blanks and t not in listed}:
        if text in as_is or reading.missing == ():
            remarks.append(Remark(f"In {quoted(name)}, {quoted(text)} is read as a label.", name))
        elif listed or text in unsure:
            cause = f"In {quoted(name)}, {quoted(text)} may be a label or a missing value."
            remarks.append(doubt_missing(name, text, cause, "a label"))
        else:
            gaps.append(text)
    remarks += read_as_missing(name, gaps)
    level = {cell: text for cell, text in level.items() if text not in gaps} if gaps else level
    counts = dict.fromkeys(level.values(), 0)
    for cell, text in level.items():
        counts[text] += cells[cell]
    merged = {}
    for other, usual in _alike(name, counts, remarks):
        if other in as_is:
            continue
        if other.casefold() == usual.casefold() and len(other) > 1 and _is_habit(other, usual):
            merged[other] = usual
        elif len(remarks) < 20:
            remarks.append(_doubt_spelling(name, other, usual))
    if told := listing((f"{quoted(a)} as {quoted(b)}" for a, b in merged.items()), limit=3):
        remarks.append(Remark(f"In {quoted(name)}, letter case is ignored: {told}.", name))
    return {cell: merged.get(text, text) for cell, text in level.items()} if merged else level


def _alike(name: str, counts: dict[str, int], remarks: list[Remark]) -> Iterator[tuple[str, str]]:
    """Each spelling that may be a slip, with the commoner one that it resembles."""
    keys = _SLIGHT.sub("", unicodedata.normalize("NFD", "\n".join(counts).casefold())).split("\n")
    if len(set(keys)) < len(counts):
        key, first = dict(zip(counts, keys, strict=True)), dict[str, str]()
        ranked = sorted(counts, key=lambda text: (-counts[text], len(text)))
        pairs = [(t, u) for t in ranked if key[t] and (u := first.setdefault(key[t], t)) != t]
        cased = {a: b for a, b in pairs if a.casefold() == b.casefold()}
        for a, b in cased.items():
            if _GENOTYPE.fullmatch(a.casefold()) or (len(a) < 4 and not _is_habit(a, b)):
                told = f"{quoted(b)} and {quoted(a)} are different labels"
                remarks.append(Remark(f"In {quoted(name)}, letter case counts: {told}.", name))
                pairs = [pair for pair in pairs if pair[0] not in cased]
                break
        yield from pairs
    # A word that occurs once, and is a letter away from a common one.
    words = [t for t in counts if t.isalpha() and t[1:].islower()] if len(counts) < 100 else []
    common = [word for word in words if counts[word] > 3]
    for word in (t for t in words if counts[t] == 1 and 3 < len(t) < 40):
        like = [t for t in common if t[0] == word[0] and abs(len(t) - len(word)) < 2]
        yield from ((word, near) for near in difflib.get_close_matches(word, like, 1, 0.8))


def _is_habit(*labels: str) -> bool:
    """Whether each word is cased as people type by habit. Nobody types aB or mM by habit."""
    words = re.findall(r"[^\W\d_]+", " ".join(labels))
    return all(w in (w.lower(), w.upper(), w.capitalize()) for w in words)


def _doubt_spelling(name: str, other: str, usual: str) -> Remark:
    text = (
        f"In {quoted(name)}, {quoted(other)} may be a slip for {quoted(usual)}. Make them one "
        f"label with {quoted(f'{other}={usual}')} (--same, or same= in Python), or keep "
        f"{quoted(other)} apart (--as-is, or as_is= in Python)."
    )
    one = Choice(f"{quoted(other)} is {quoted(usual)}", {"same": {other: usual}})
    two = Choice("They are different labels", {"as_is": [other]})
    return Remark(text, name, "One label or two?", choices=(one, two))
