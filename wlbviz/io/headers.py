"""Find a table's header, and any further rows that describe its columns."""

import re
from collections.abc import Sequence
from itertools import pairwise, zip_longest

from wlbviz.io.numerals import Cell, is_number, is_word, number, tidy

Head = list[tuple[int, list[str]]]
"""The first rows that are not empty, as tidy text, each with its number."""

REMARK = re.compile(r"#(\s|$)|(sources?|notes?)\s*:|\*+\s*[^\W\d]", re.IGNORECASE)
NEAR_NUMBER = re.compile(r"[-+−<>~]?[.,]?\d")
# (cm) and [mg]; the types in a tibble's printout; a survey tool's {"ImportId": …}.
_ANNOTATION = re.compile(r"\([^\d()][^()]*\)|\[[^\d,][^,]*\]|<[A-Za-z+]{2,9}>|\{.+\}")
_YEAR = re.compile(r"(19|20)\d\d")


def used_and_numeric(rows: list[list[str]]) -> tuple[list[int], list[int]]:
    """The columns in use, and those that hold numbers, judged below any likely title."""
    used, numeric = [], []
    for j, cells in enumerate(zip_longest(*rows[len(rows) // 3 :], fillvalue="")):
        if any(cells):
            used.append(j)
        if sum(map(is_number, cells)) >= max(1, sum(map(is_word, cells)) / 2):
            numeric.append(j)
    return used, numeric


def cells_at(row: Sequence[Cell], columns: list[int]) -> list[str]:
    return [tidy(row[j]) if j < len(row) else "" for j in columns]


def find_header(head: Head, used: list[int], numeric: list[int]) -> tuple[int, bool]:
    """Where the table starts, and whether it starts with a header."""
    filled = [[cell for cell in row if cell] for _, row in head]
    preamble = [cells[0].endswith(":") or bool(REMARK.match(cells[0])) for cells in filled]
    wordy = [all(is_word(c) and not NEAR_NUMBER.match(c) for c in cells) for cells in filled]
    after_gap = [False, *(below[0] > above[0] + 1 for above, below in pairwise(head))]
    values = (cells_at(row, numeric) for _, row in head)
    like_data = [any(map(is_number, cells)) and not any(map(is_word, cells)) for cells in values]
    first = next((i for i, fits in enumerate(like_data) if fits and not preamble[i]), len(head))
    if len(used) == 1:
        names = [i for i in range(first) if wordy[i] and (numeric or (i == 1 and after_gap[i]))]
        return max(names, default=0), first > 0

    def rank(i: int) -> tuple[int, ...]:
        fits = len(head[i][1]) == len(head[min(i + 1, len(head) - 1)][1])
        width = min(len(filled[i]), len(used) - (not numeric))
        # Among rows of labels alone, the first that is wide enough is the header.
        return not preamble[i], width, *((fits, wordy[i], after_gap[i]) if numeric else ())

    # A title fills one cell, on the left; an unnamed index leaves that cell empty.
    above = [i for i in range(first) if len(filled[i]) > 1 or not cells_at(head[i][1], used)[0]]
    # A row of data with a typo in it must never displace the header.
    if above:
        return max((i for i in above if wordy[i] or i == above[0]), key=rank), True
    # A title may hold a number, and so look like data.
    for i in range(first, min(len(head) - 1, first + 10)):
        is_widest = all(len(cells) < len(used) for cells in filled[:i])
        if wordy[i] and len(filled[i]) >= len(used) and (after_gap[i] or is_widest):
            return i, True
    return (first, False) if first < len(head) else (0, True)


def find_years(head: Head, numeric: list[int]) -> int | None:
    """The place of a header whose names are years, and so look like data."""
    for i, (_, row) in enumerate(head[:-1]):
        places = [j for j, cell in enumerate(row) if is_number(cell)]
        if not places or not set(places) & set(numeric):
            continue
        if not all(_YEAR.fullmatch(row[j]) for j in places):
            if len(places) > 1 or sum(map(bool, row)) > 2:
                return None
            continue
        # A title may hold a year too, but it does not name every column.
        if not all(cells_at(row, numeric)):
            continue
        above = (cells_at(other, places) for _, other in head[:i] if not REMARK.match(other[0]))
        if any(all(map(is_word, names)) and len(set(names)) == len(names) for names in above):
            return None
        years = [int(row[j]) for j in places]
        below = [cell for _, other in head[i + 1 :] for cell in cells_at(other, places) if cell]
        if any(map(is_word, cells_at(head[i + 1][1], places[:1]))) and len(places) == 1:
            continue
        steps = {later - year for year, later in pairwise(years)}
        ordered = all(step > 0 for step in steps) or all(step < 0 for step in steps)
        near = any(1000 <= (number(cell, ".") or 0) < 3000 for cell in below)
        alike = 2 * sum(bool(_YEAR.fullmatch(cell)) for cell in below) >= len(below)
        return i if ordered and not alike and (steps or not near) else None
    return None


def count_subheads(below: Head, used: list[int], numeric: list[int]) -> int:
    """How many rows under the header give units, questions or types, and are no data."""
    count = 0
    for i, (_, row) in enumerate(below[: min(4, len(below) - 1)]):
        if any(map(is_number, row)):
            break
        words = [cell for cell in row if is_word(cell)]
        rest = [other for _, other in below[i + 1 :]]
        last = [cell for cell in rest[-1] if is_word(cell)]
        if words and all(map(_ANNOTATION.fullmatch, words)):
            if not (last and all(map(_ANNOTATION.fullmatch, last))):
                count = i + 1
        elif count == i and _describes(row, rest, used, numeric):
            count += 1
    return count


def _describes(row: list[str], rest: list[list[str]], used: list[int], numeric: list[int]) -> bool:
    """Whether words stand over the columns of numbers, and the row is like none below it."""
    over = [cell for cell in cells_at(row, numeric) if is_word(cell)]
    if not over:
        # A dash stands for no unit.
        return len(numeric) > 1 and "".join(row) == "-" * len(numeric)
    if any(NEAR_NUMBER.match(cell) and len(cell.split()) < 3 for cell in over):
        return False
    own = {(j, cell) for j, cell in enumerate(row) if is_word(cell)}
    if any(own.intersection(enumerate(other)) for other in rest if any(map(is_number, other))):
        return False
    labels = [j for j in used if j not in numeric]
    unlabelled = len(used) > 1 and not any(cells_at(row, labels))
    # One word over one column may be a mistyped number, which must be reported.
    return unlabelled or len(set(over)) > 1 or (len(used) > 1 and len(over[0].split()) > 1)
