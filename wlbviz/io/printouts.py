"""Tables as R and pandas print them."""

import re
from itertools import pairwise

from wlbviz.errors import Choice
from wlbviz.io.numerals import is_number, is_word
from wlbviz.io.remarks import LeftOut, Remark, rows_named

# What knitr and reprex put before each line of output.
_PREFIX = re.compile(r"^(?:##|#>) ?", re.MULTILINE)
_PROMPT = re.compile(r"(?:>>>|>|In \[\d+\]:|Out ?\[\d+\]:)(?: [A-Za-z_.].*| *)|```\w*")
_SIZE = re.compile(r"\[\d+ rows x \d+ columns\]|# A (?:tibble|data frame): \d.*")
_CUT_SHORT = re.compile(
    r" *(?:\.\.\.?(?: +\.\.\.?)+|---) *|# \S+ (?:with )?[\d,]+ more rows?.*| *\[ reached .*"
)
_HINT = re.compile(r"# \S+ (?:Use `|(?:with )?\d+ more variable).*")
_TYPES = re.compile(r"(?: +<[A-Za-z+]{2,9}>)+ *")
# An R matrix numbers its rows [1,] and its columns [,1].
_MARGIN = re.compile(r"\[(\d+),\]|\[,(\d+)\]")
_MOST_CHARACTERS = 2_000_000


def unwrap(text: str) -> tuple[str, list[LeftOut], list[Remark]]:
    """The text with prompts and footers emptied, so that rows keep their numbers."""
    if len(text) > _MOST_CHARACTERS:
        return text, [], []
    lines = text.split("\n")
    printed = [line for line in lines if line.strip()]
    if len(printed) > 2 and all(map(_PREFIX.match, printed[1:])):
        lines = [_PREFIX.sub("", line) for line in lines]
    if any(line.lstrip().startswith("[1,] ") for line in printed[:3]):
        lines = [_MARGIN.sub(_plain_margin, line) for line in lines]
    filled = [k for k, line in enumerate(lines) if line.strip()]
    ends = {*filled[:2], *filled[-1:]}
    # A row of dots is a row of missing values, unless the table is laid out with spaces.
    spaced = 2 * sum("  " in lines[k] for k in filled) > len(filled)
    left_out, cuts = [], []
    for k in filled:
        line = lines[k]
        prompt = (
            k in ends and _PROMPT.fullmatch(line) and not re.search(r"\t|[;,] ?\d[^])]*$", line)
        )
        cut = spaced and k > filled[0] + 1 and _CUT_SHORT.fullmatch(line)
        if prompt or cut or _SIZE.fullmatch(line.strip()) or _HINT.fullmatch(line):
            left_out.append(LeftOut.of(k + 1, [line], "as part of a printout"))
            cuts += [k + 1] if cut else []
            lines[k] = ""
    doubt = (
        f"The printout omits some of the table (see {rows_named(cuts)}). Save the whole table as "
        "CSV, or drop that row to use only those shown (--drop-rows, or drop_rows= in Python)."
    )
    shown = Choice("Use only the rows shown", {"drop_rows": cuts})
    remarks = [Remark(doubt, None, "The printout omits rows", choices=(shown,))] if cuts else []
    return "\n".join(lines), left_out, remarks


def _plain_margin(match: re.Match[str]) -> str:
    return match[1].ljust(len(match[0])) if match[1] else f"V{match[2]}".rjust(len(match[0]))


def cut_at_blanks(text: str) -> list[tuple[str, ...]] | None:
    """The rows of a printout whose cells hold spaces or are empty, if the text is one."""
    if len(text) > _MOST_CHARACTERS or '"' in text or "\t" in text:
        return None
    lines = text.split("\n")
    filled = [line for line in lines if line.strip()]
    if len(filled) < 3:
        return None
    counts = {len(line.split()) for line in filled[1:]}
    if len(counts) == 1 and counts.pop() - len(filled[0].split()) in (0, 1):
        return None
    width = max(map(len, filled))
    # A tibble shows its columns' types, and sets text to the left. Others pad lines to one length.
    is_tibble = bool(_TYPES.fullmatch(filled[1])) and "<char>" not in filled[1]
    if not is_tibble:
        if any(len(line) != width for line in filled[1:] if " " in line.strip()):
            return None
        # Pasting often loses the spaces that open the header.
        filled[0] = filled[0].rstrip().rjust(width)
    if width * len(filled) > 2 * _MOST_CHARACTERS:
        return None
    filled = [line.ljust(width) for line in filled]
    edges = _edges(filled, is_tibble)
    cut = [tuple(line[a:b].strip() for a, b in pairwise(edges)) for line in filled]
    # Two numbers in one cell show that the lines were equally long by chance.
    cells = (cell.split() for row in cut for cell in row)
    if len(edges) < 3 or any(len(words) > 1 and all(map(is_number, words)) for words in cells):
        return None
    if not cut[0][0] and not any(cut[1][1:]):
        # pandas gives the index's name a line of its own.
        cut[:2] = [(cut[1][0], *cut[0][1:]), ()]
    rows = iter(cut)
    return [next(rows) if line.strip() else () for line in lines]


def _edges(lines: list[str], text_to_left: bool) -> list[int]:
    """Where columns part: at places that are blank in every line, with a name between each two."""
    header, *body = lines
    ink = "".join("x" if "".join(place).strip() else " " for place in zip(*lines, strict=True))
    runs = [match.span() for match in re.finditer("x+", ink)]
    named = [(a, b) for a, b in runs if header[a:b].strip()]
    if text_to_left:
        return [0, *(a for a, _ in named if a), len(header)]
    ends = [b for a, b in named if any(line[a:b].strip() for line in body)]
    unnamed = [b for _, b in runs if b < named[0][0]]
    if unnamed:
        # Either the rows' names or the first column's labels may be several words.
        has_labels = any(is_word(line[slice(*named[0])].strip()) for line in body)
        edge = unnamed[0 if has_labels else -1]
        ends[:0] = [edge] if all(line[:edge].strip() for line in body[1:]) else []
    return [0, *ends[:-1], len(header)]
