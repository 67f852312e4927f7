"""Decide whether each column holds numbers or labels, and convert it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from wlbviz.io.labels import levels
from wlbviz.io.numerals import (
    BLANKS,
    DASHES,
    DECIMAL_FIX,
    LEVEL_WORDS,
    MARK_NAMES,
    MISSING,
    Cell,
    is_number,
    number,
    tidy,
)
from wlbviz.io.remarks import Remark, rows_named
from wlbviz.words import listing, quoted

_MISSING_OPTION = "(--missing, or missing= in Python)"
_TRUTH = {"true": 1.0, "false": 0.0}
_PLAIN_GAPS = {"", "NA", "NaN", "nan"}
_PLAIN = {mark: re.compile(rf"[0-9eE+\- \n{mark}]*") for mark in MARK_NAMES}
_UNIT = re.compile(r"([-−]?)([$€£¥]) ?(.+)|(.+?) ?([%$€£¥])")
_NOT_FINITE = re.compile(r"[-+−]?(inf|infinity|∞)|#[a-z/0]+[!?]", re.IGNORECASE)
_NINES = frozenset({-9.0, *(sign * (10.0**k - 1) for k in range(2, 9) for sign in (1, -1))})


@dataclass(frozen=True)
class Rules:
    """How to read the cells of every column."""

    decimal: str | None = None
    missing: tuple[str, ...] | None = None
    usual: str | None = None
    """The mark that other columns show, which settles cells such as 1.234."""
    presume_point: bool = True

    @cached_property
    def missing_numbers(self) -> list[float]:
        values = (number(code.replace(",", "."), ".") for code in self.missing or ())
        return [value for value in values if value is not None]

    def is_listed(self, text: str) -> bool:
        return text in (self.missing or ())


@dataclass
class Column:
    """Converted cells. A column with a fault keeps its text, and is refused when it is used."""

    values: np.ndarray
    remarks: list[Remark] = field(default_factory=list)
    fault: str | None = None
    mark: str | None = None
    numbers: np.ndarray | None = None
    """Those cells that are numbers, whatever the fault. None for a column of labels."""
    labels: "Column | None" = None
    """The other reading of numbers that are mixed with words."""
    order: tuple[str, ...] = ()
    """The levels in the order that the source declares, if it does."""
    codes: np.ndarray | None = None
    """The numbers that the source keeps behind these labels."""


def shown_mark(cells: Sequence[Cell]) -> str | None:
    """The decimal mark that the first cells of a numeric column prove, if they prove one."""
    texts = [tidy(cell) for cell in cells if isinstance(cell, str)]
    texts = [text for text in texts if text.casefold() not in MISSING]
    readable = {mark: sum(number(t, mark) is not None for t in texts) for mark in MARK_NAMES}
    if readable["."] == readable[","] or 2 * max(readable.values()) < len(texts):
        return None
    return max(readable, key=readable.__getitem__)


def convert(name: str, cells: Sequence[Cell], rows: Sequence[int], rules: Rules) -> Column:
    own = rules.decimal or shown_mark(cells[:200])
    if (plain := _plain(cells, own)) is not None:
        return from_numbers(name, plain, rows, rules, own)

    counts = Counter(cells)
    text = {cell: tidy(cell) for cell in counts}
    gaps = {c: t for c, t in text.items() if t.casefold() in MISSING or rules.is_listed(t)}
    present = {cell: t for cell, t in text.items() if cell not in gaps}
    if present and all(t.casefold() in _TRUTH for t in present.values()):
        truth = _look_up(cells, {cell: _TRUTH[t.casefold()] for cell, t in present.items()})
        note = Remark(f"In {quoted(name)}, TRUE is 1 and FALSE is 0.", name)
        return Column(truth, [note, *_read_as_missing(name, gaps.values())], numbers=truth)
    bare, unit = _without_unit(present)
    values = {mark: _values(bare, mark) for mark in MARK_NAMES}
    numeric = values["."].keys() | values[","].keys()
    numeric |= {cell for cell, t in bare.items() if _NOT_FINITE.fullmatch(t)}
    if 2 * sum(counts[cell] for cell in numeric) < sum(counts[cell] for cell in present):
        column = _labels(name, cells, text, counts, rules)
        if numeric:
            note = Remark(f"{quoted(name)} holds some numbers but is read as labels.", name)
            column.remarks.append(note)
        return column
    long = {t for t in bare.values() if len(t) > 15 and t.isdecimal()}
    if len({float(t) for t in long}) < len(long):
        column = _labels(name, cells, text, counts, rules)
        note = Remark(f"{quoted(name)} has too many digits for numbers: read as labels.", name)
        column.remarks.append(note)
        return column

    votes = {mark: sum(counts[cell] for cell in values[mark]) for mark in MARK_NAMES}
    proven = None if votes["."] == votes[","] else max(votes, key=votes.__getitem__)
    mark = rules.decimal or proven or rules.usual or "."
    found = _look_up(cells, values[mark])
    notes, fault = _ambiguity(name, text, values, mark, bool(proven), rules)
    if fault := _bad_cell(name, bare, values[mark], mark) or fault:
        cell, why = fault
        kept = np.array([text[c] if c in present else np.nan for c in cells], dtype=object)
        where = f"Column {quoted(name)}, row {rows[cells.index(cell)]}"
        column = Column(kept, fault=f"{where}: {quoted(text[cell])} {why}.", numbers=found)
    else:
        column = from_numbers(name, found, rows, rules, rules.decimal or proven)
        column.remarks += [*notes, *_read_as_missing(name, gaps.values(), among_numbers=True)]
        if unit:
            cell = next(iter(present))
            reading = f"{quoted(text[cell])} is read as {tidy(values[mark][cell])}"
            column.remarks.append(Remark(f"In {quoted(name)}, {unit} is dropped: {reading}.", name))
    words = {cell for cell, t in gaps.items() if t.casefold() in LEVEL_WORDS}
    if column.fault or words:
        # 10 and 10.0 are one level, and a code for a missing number is none.
        spelt = text | {cell: "" for cell in gaps if cell not in words}
        if not unit:
            spelt |= {cell: tidy(value) for cell, value in values[mark].items()}
        column.labels = _labels(name, cells, spelt, counts, rules)
        column.labels.remarks += _read_as_missing(name, (gaps[c] for c in gaps if c not in words))
    return column


def from_numbers(
    name: str, values: np.ndarray, rows: Sequence[int], rules: Rules, mark: str | None = None
) -> Column:
    """A numeric column, without the numbers that the user lists as codes for a missing value."""
    coded = np.isin(values, rules.missing_numbers)
    remarks = _read_as_missing(name, map(tidy, np.unique(values[coded])))
    values = np.where(coded, np.nan, values)
    if rules.missing is None:
        remarks += _stray_nines(name, values, rows)
    return Column(values, remarks, mark=mark, numbers=values)


def _stray_nines(name: str, values: np.ndarray, rows: Sequence[int]) -> list[Remark]:
    """Doubt a value such as −999 that lies far from all the rest."""
    known = values[~np.isnan(values)]
    for code in _NINES & {known.min(), known.max()} if known.size else ():
        rest = known[known != code]
        if len(rest) > 4 and np.ptp(rest) > 0 and abs(rest - code).min() > 2 * np.ptp(rest):
            where = rows_named([rows[k] for k in np.flatnonzero(values == code).tolist()])
            text = (
                f"In {quoted(name)}, {tidy(code)} ({where}) is far from every other value, and is "
                f"read as a number. If it stands for a missing value, say so {_MISSING_OPTION}."
            )
            return [Remark(text, name, f"Is {tidy(code)} a missing value?")]
    return []


def _bad_cell(
    name: str, present: Mapping[Cell, str], values: Mapping[Cell, float], mark: str
) -> tuple[Cell, str] | None:
    for cell, text in present.items():
        if cell in values:
            if not np.isfinite(values[cell]):
                return cell, "is not a finite number; correct the cell or empty it"
        elif is_number(text):
            fix = f"correct the cell, or {DECIMAL_FIX}"
            return cell, f"is not a number with a decimal {MARK_NAMES[mark]}; {fix}"
        else:
            return cell, (
                f"is not a number; correct the cell, or list it as missing {_MISSING_OPTION}. "
                f"If the column holds labels, write {_as_factor(name)}"
            )
    return None


def _ambiguity(
    name: str,
    text: Mapping[Cell, str],
    values: Mapping[str, Mapping[Cell, float]],
    mark: str,
    proven: bool,
    rules: Rules,
) -> tuple[list[Remark], tuple[Cell, str] | None]:
    """A note, or else a fault, for a cell such as 1,234 that has a value under either mark."""
    either = (c for c, value in values["."].items() if values[","].get(c, value) != value)
    cell = next(either, None)
    if cell is None or rules.decimal:
        return [], None
    grouping = mark not in text[cell]
    # With nothing to go by, a point may be presumed; that says nothing about 1,234.
    if not proven and rules.usual is None and (grouping or not rules.presume_point):
        low, high = sorted(values[m][cell] for m in MARK_NAMES)
        return [], (cell, f"could be {tidy(low)} or {tidy(high)}; {DECIMAL_FIX}")
    if proven and not grouping:
        return [], None
    note = (
        f"In {quoted(name)}, {quoted(text[cell])} is read as {tidy(values[mark][cell])}; "
        f"if that is wrong, {DECIMAL_FIX}."
    )
    # 990 beside 1.050: people who write decimals do not drop them from just the large values.
    whole = [abs(v) for c, v in values[mark].items() if mark not in text[c]]
    parted = [abs(v) for c, v in values[mark].items() if mark in text[c]]
    is_odd = not grouping and whole and min(whole) > 10 * min(parted)
    return [Remark(note, name, "Decimals or thousands?" if is_odd else "")], None


def _plain(cells: Sequence[Cell], mark: str | None) -> np.ndarray | None:
    """The fast path, for a column of bare numbers and missing values."""
    try:
        joined = "\n".join(["" if c in _PLAIN_GAPS else c for c in cells])  # type: ignore[misc]
    except TypeError:
        return None
    if not _PLAIN[mark or "."].fullmatch(joined) or (mark is None and "." in joined):
        return None
    texts = joined.replace(",", ".").split("\n")
    try:
        values = np.array([float(text or "nan") for text in texts])
    except ValueError:
        return None
    return values if len(values) == len(cells) and not (abs(values) >= 2**53).any() else None


def _values(present: dict[Cell, str], mark: str) -> dict[Cell, float]:
    pairs = ((c, number(t, mark) if isinstance(c, str) else c) for c, t in present.items())
    return {cell: value for cell, value in pairs if value is not None}


def _look_up(cells: Sequence[Cell], values: dict[Cell, float]) -> np.ndarray:
    return np.array([values.get(cell, np.nan) for cell in cells], dtype=float)


def _without_unit(present: dict[Cell, str]) -> tuple[dict[Cell, str], str | None]:
    """Drop a percent or currency sign, but only one that every number other than 0 carries."""
    if not re.search("[%$€£¥]", "".join(present.values())):
        return present, None
    bare, units = dict(present), set()
    for cell, text in present.items():
        if match := _UNIT.fullmatch(text):
            bare[cell] = match[4] or match[1] + match[3]
            units.add(match[2] or match[5])
        elif is_number(text) and text != "0":
            return present, None
    return (bare, units.pop()) if len(units) == 1 else (present, None)


def _labels(
    name: str, cells: Sequence[Cell], text: dict[Cell, str], counts: Counter, rules: Rules
) -> Column:
    text = {cell: unicodedata.normalize("NFC", t) for cell, t in text.items()}
    # Beside a plus, a minus is a level.
    blanks = BLANKS if "+" in text.values() else BLANKS | DASHES
    usual = [t for t in dict.fromkeys(text.values()) if t and t.casefold() in blanks]
    gaps = usual if rules.missing is None else [t for t in text.values() if rules.is_listed(t)]
    spellings: Counter[str] = Counter()
    for cell, t in text.items():
        if t and t not in gaps:
            spellings[t] += counts[cell]
    level, note = levels(name, spellings)
    remarks = [Remark(note, name)] if note else []
    fix = f"If that is a label, list only the true codes, or none {_MISSING_OPTION}."
    remarks += _read_as_missing(name, gaps, fix if rules.missing is None else "")
    if kept := [quoted(t) for t in usual if t not in gaps]:
        remarks.append(Remark(f"In {quoted(name)}, read as a label: {listing(kept)}.", name))
    return Column(np.array([level.get(text[c], np.nan) for c in cells], dtype=object), remarks)


def _read_as_missing(
    name: str, codes: Iterable[str], fix: str = "", among_numbers: bool = False
) -> list[Remark]:
    shown = [code for code in dict.fromkeys(codes) if code]
    if among_numbers:
        shown = [code for code in shown if code not in _PLAIN_GAPS]
        if any(code.casefold() in LEVEL_WORDS for code in shown):
            fix = f"If that is a level, write {_as_factor(name)}."
    text = f"In {quoted(name)}, read as missing: {listing(map(quoted, shown), limit=6)}. {fix}"
    return [Remark(text.strip(), name, on_missing=True)] if shown else []


def _as_factor(name: str) -> str:
    return f"C({name})" if name.isidentifier() else f"C(`{name.replace('`', '``')}`)"
