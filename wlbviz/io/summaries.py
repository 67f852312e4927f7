"""Find rows that summarise other rows: totals, means and the like.

A real row can equal a statistic by chance, so each agreement is weighed by how rare it would be.
"""

import math
import re
from bisect import bisect_left
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from wlbviz.io.numerals import Cell, tidy

# The most that the chance of an agreement may be, as a row has more or less to mark it out.
LABELLED, UNLABELLED, CERTAIN = 0.1, 1e-3, 1e-6
MISS = 10
"""How much a number that disagrees raises that chance."""
TAIL = 12

_SUM = r"(sub-?|grand)?tota(l|ls|le|al|ux)|sums?|summe|somme|suma|(ins)?gesamt|итого|всего|合[计計]"
_MEAN = r"means?|averages?|avg|mittelwert|durchschnitt|moyenne|promedio|平均"
_STATISTICS: dict[str, tuple[str, Callable[[np.ndarray], float]]] = {
    "sum": (rf".*\b({_SUM}|overall)\b.*|all", np.sum),
    "mean": (rf".*\b({_MEAN}|overall)\b.*|all", np.mean),
    "standard deviation": (r"s\.?d|(std?|standard)\.? ?(dev\w*)?", lambda x: np.std(x, ddof=1)),
    "standard error": (r"s\.?e\.?m?|st\S* ?err\w*", lambda x: np.std(x, ddof=1) / len(x) ** 0.5),
    "variance": ("var(iance)?", lambda x: np.var(x, ddof=1)),
    "median": (r".*\bmedian\b.*|50%", np.median),
    "minimum": ("min(imum)?", np.min),
    "maximum": ("max(imum)?", np.max),
    "count": ("n|count", len),
}
_ANY = ("sum", "mean", "standard deviation")
_WORD = re.compile(rf"\b({_SUM}|{_MEAN}|overall)\b")
# "State total" is plainly a summary's label. "Total Recall", "Max" and "SD" are also names.
_PLAIN = re.compile(rf".*\b({_SUM}|{_MEAN}|overall|median)\W*(\(.*)?", re.IGNORECASE)


class _Match(NamedTuple):
    inexact: bool = True
    """Whether some number in the row disagrees."""
    chance: float = math.inf
    statistic: str = ""
    agreeing: Mapping[tuple[int, float], float] = {}
    """The chance of each agreement, by its column and value."""


class Summaries:
    """`found` maps a row's place to the statistic that it is, or to None if that is in doubt."""

    def __init__(
        self, rows: Sequence[int], labels: Sequence[Sequence[Cell]], numbers: Sequence[np.ndarray]
    ) -> None:
        self.rows, self.labels, self.numbers = rows, labels, numbers
        self.found: dict[int, str | None] = {}
        self.is_data = np.ones(len(rows), bool)
        named = [_labelled(column) for column in labels]
        edges = {i for places in named for group in places.values() for i in group}
        blanks = [[i for i, cell in enumerate(column) if cell == ""] for column in labels]
        self.unnamed = {i for group in blanks if len(group) < 4 for i in group}
        for kind in _ANY[:2]:
            groups = (g for places in named for t, g in places.items() if kind in _statistics(t))
            self._in_blocks(sorted(set().union(*groups)), LABELLED, edges)
        for group in (*blanks, *(_subtotals(x, way) for x in numbers for way in (1, -1))):
            self._in_blocks(group, UNLABELLED, self.found)
        for i in [*sorted({*sorted(edges)[-TAIL:], *range(len(rows))[-TAIL:]} - {0, 1}), 0]:
            if len(rows) > 2 and not self.found.get(i):
                self._alone(i)

    def _in_blocks(self, group: list[int], limit: float, others: Collection[int]) -> None:
        """Rows of one kind, each of which may summarise the block above it or the block below."""

        def match(i: int) -> _Match:
            k = own = bisect_left(edges, i)
            while k > max(own - TAIL, 1) and edges[k - 1] == edges[k] - 1:
                k -= 1
            blocks = slice(edges[k - 1] + 1, edges[k]), slice(i + 1, edges[own + 1])
            return self._match(i, self._named(i) or _ANY[:2], *blocks)

        group = [i for i in group if self.is_data[i]]
        if group in ([], [0], [len(self.rows) - 1]):
            return
        edges = [-1, *sorted({*group, *others}), len(self.rows)]
        self.is_data[group] = False
        sample = [match(i) for i in group[:TAIL]]
        # A design such as 1, 2, 3, 1, 2, 3 repeats one coincidence, which counts once.
        chance = math.prod({key: p for m in sample for key, p in m.agreeing.items()}.values())
        chance *= MISS ** sum(m.inexact for m in sample)
        self.is_data[group] = chance >= limit
        for i in group if chance < limit else ():
            found = match(i)
            sure = limit == LABELLED and chance < UNLABELLED and not found.inexact
            self.found[i] = found.statistic if sure else None

    def _alone(self, i: int) -> None:
        """A row that may summarise all those above it, or, if it is the first, all the rest."""
        named, left = self._named(i), len(self.rows) - i
        plain = any(_PLAIN.fullmatch(tidy(column[i])[:60]) for column in self.labels)
        if named and self._is_level(i):
            named, plain = [], False
        follows = i - 1 in self.found if named else bool(self.found.get(i - 1)) and left <= 3
        apart = follows or i in self.unnamed or (i > 0 and self.rows[i] > self.rows[i - 1] + 1)
        at_end = (i == 0 or left <= 3) and len(self.rows) > 3
        if not (named or apart or at_end):
            return
        found = self._match(i, named or _ANY, slice(i) if i else slice(1, None))
        if named and (apart or i == 0 or all(map(self._named, range(i, i + left)[:TAIL]))):
            suspect = plain or follows or found.chance < LABELLED
            sure = found.chance < (LABELLED if plain else UNLABELLED) or not found.agreeing
            sure = sure or bool(self.found.get(i - 1))
        else:
            suspect = follows or (plain and "sum" in named)
            suspect = suspect or found.chance < UNLABELLED * (MISS if apart else 1)
            sure = at_end and found.statistic == "sum" and found.chance < CERTAIN
        if suspect:
            self.is_data[i] = False
            self.found[i] = found.statistic if sure and not found.inexact else None

    def _named(self, i: int) -> list[str]:
        return [name for column in self.labels for name in _statistics(column[i])]

    def _is_level(self, i: int) -> bool:
        """Whether other rows of data have the label that names a statistic here."""
        others = ((c, j) for c in self.labels if _statistics(c[i]) for j in range(len(c)))
        return any(c[j] == c[i] and j != i and self.is_data[j] for c, j in others)

    def _match(self, i: int, statistics: Collection[str], *blocks: slice) -> _Match:
        """The best agreement of row i with a statistic of the data in one of the blocks."""
        best, filled = _Match(), [x for x in self.numbers if np.isfinite(x[i])]
        for block, name in product(blocks, statistics):
            agreeing, inexact = {}, False
            for k, x in enumerate(filled):
                parts = x[block][self.is_data[block] & np.isfinite(x[block])]
                error = abs(_STATISTICS[name][1](parts) - x[i]) if len(parts) > 1 else np.inf
                digits = np.format_float_positional(x[i], 9, fractional=False).partition(".")[2]
                # A power of ten, so that round numbers are still seen to be round.
                step = 10.0 ** max(-len(digits.rstrip("0")), len(f"{abs(x[i]):.0f}") - 9)
                inexact = inexact or not error <= 0.5001 * step
                # Published parts are rounded, so they may not quite add up.
                if error <= 0.5001 * step or (name == "sum" and error < 0.01 * abs(x[i])):
                    agreeing[k, x[i]] = self._chance(x, i, step, error)
                elif k > 3 * len(agreeing) + 2:
                    break
            if agreeing or not filled:
                misses = min(max(len(filled) - len(agreeing), inexact), 4)
                chance = math.prod(agreeing.values()) * MISS**misses
                best = min(best, _Match(inexact, chance, name, agreeing), key=lambda m: m[:2])
        return best

    def _chance(self, x: np.ndarray, i: int, step: float, error: float) -> float:
        """Roughly, how often a row like those around row i would come this near to its value."""
        near = np.r_[max(i - 200, 0) : i, i + 1 : min(i + 200, len(x))]
        if len(data := x[near][self.is_data[near] & np.isfinite(x[near])]) < 2:
            return 1.0
        # Round numbers, such as doses, coincide far more often than their digits suggest.
        units = (np.append(data, x[i]) / step).round().clip(-1e15, 1e15).astype(np.int64)
        grain = step * max(np.gcd.reduce(units), 1)
        spread = max(np.ptp(data), grain)
        beyond = max(data.min() - x[i], x[i] - data.max(), 0) / spread
        chance = min(2 * max(grain, 2 * error) / spread, 1) / (1 + beyond) ** 4
        return float(max(chance, np.mean(x[near] == x[i])))


def _statistics(label: Cell) -> list[str]:
    text = tidy(label).lower().rstrip(".:")[:60]
    return [name for name, (pattern, _) in _STATISTICS.items() if re.fullmatch(pattern, text)]


def _labelled(column: Sequence[Cell]) -> dict[Cell, list[int]]:
    """The places of each label that speaks of a sum or a mean."""
    texts = [cell for cell in set(column) if isinstance(cell, str) and len(cell) < 60]
    # One search of all the labels is quick, and nearly always finds nothing.
    texts = texts if _WORD.search("\n".join(texts).lower()) else []
    places: dict[Cell, list[int]] = {text: [] for text in texts if _WORD.search(text.lower())}
    for i, cell in enumerate(column if places else ()):
        places.get(cell, []).append(i)
    return places


def _subtotals(x: np.ndarray, way: int) -> list[int]:
    """Two or more places, down the column or up it, that each hold the sum since the last."""
    found, total, parts = [], 0.0, 0
    places = np.flatnonzero(x > 0)[::way]
    largest = x[places].max(initial=0)
    for i in places:
        if parts > 1 and math.isclose(x[i], total):
            found.append(int(i))
            total, parts = 0.0, 0
        elif (total := total + x[i]) > largest * 1.001:
            break
        else:
            parts += 1
    return sorted(found) if len(found) > 1 else []
