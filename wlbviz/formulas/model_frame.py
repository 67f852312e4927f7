"""The rows of a table that a model can use, and the values of expressions on them."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from wlbviz.errors import InputError
from wlbviz.formulas import dates, expression
from wlbviz.formulas.specification import Specification
from wlbviz.formulas.syntax import Node, parse
from wlbviz.io.table import Table
from wlbviz.lazy import lazy
from wlbviz.stats.arrays import Vector
from wlbviz.words import counted, listing, quoted, suggestion

MAX_MAGNITUDE = 1e60
"""Beyond this, products of squares overflow."""
MAX_OBSERVATIONS = 10**10
"""That frequency weights may add up to."""


def _as_typed(value: Any) -> str:
    """A cell as it would be typed."""
    return value if isinstance(value, str) else repr(float(value) + 0.0).removesuffix(".0")


def _loosely(level: str) -> str:
    """Without regard to case, to quotation marks, or to how a number is written."""
    level = level.strip().strip("\"'").casefold()
    try:
        return _as_typed(float({"false": "0", "true": "1"}.get(level, level)))
    except ValueError:
        return level


class ModelFrame:
    """The named columns, without the rows in which any of them is missing or the weight is 0."""

    counts: Vector
    """How many observations each row stands for: its frequency weight, or 1.

    A row's random weight is the mean of those of its observations. So a model multiplies both
    that weight and the row's log-likelihood by the count, and a `Linearisation` is given them too.
    """

    def __init__(self, table: Table, names: Iterable[str], specification: Specification) -> None:
        self._table, self._specification = table, specification
        self.notes: list[str] = []
        """How columns were read, where that changes what a coefficient means."""
        self.cautions: dict[str, str] = {}
        """Warnings, by heading, that the formula may not say what was meant."""
        self.references: dict[str, str] = {}
        """The reference level of each factor that has been coded, by its title."""
        self._unused = dict(specification.baseline)
        found = {name: table.column(name) for name in names}
        complete = np.ones(len(table.frame), bool)
        self._with_missing: list[str] = []
        for column in found.values():
            missing = column.isna().to_numpy()
            if missing.all():
                raise InputError(f"The column {quoted(column.name)} has no values. Leave it out.")
            complete &= ~missing
            if missing.any():
                self._with_missing.append(str(column.name))
        self.columns, self.index = found, table.frame.index
        self.left_out = self.index[~complete]
        self._keep(complete)
        if not self.n:
            raise InputError(
                f"Every row lacks a value in {self._incomplete_columns()}, which leaves too few "
                "rows. Use fewer of those columns."
            )
        self.counts = np.ones(self.n)
        if specification.weights:
            self._count(Node("name", specification.weights))
        self.total = int(self.counts.sum())
        """The number of observations."""

    def _keep(self, kept: Vector) -> None:
        self.columns = {name: column[kept] for name, column in self.columns.items()}
        self.index = self.index[kept]
        self.n = len(self.index)

    def _count(self, weights: Node) -> None:
        counts, name = self.numbers(weights), quoted(weights.text)
        rule = "Frequency weights count observations, so they cannot be"
        self.require(weights, counts, counts >= 0, f"{rule} negative.")
        other = "Survey weights, shares and inverse variances are not frequencies."
        self.require(weights, counts, counts == np.round(counts), f"{rule} fractional. {other}")
        if not 0 < counts.sum() <= MAX_OBSERVATIONS:
            raise InputError(
                f"The frequency weights in {name} add up to {counts.sum():,.0f}. They must count "
                f"from 1 to {MAX_OBSERVATIONS:,} observations."
            )
        self._keep(counts > 0)
        self.counts = counts[counts > 0]
        zeros = counts.size - self.n
        self.notes.append(
            f"By the frequency weights in {name}, the data hold {counts.sum():,.0f} observations "
            f"in {counted(self.n, 'row')}, each with its own random weight."
            + f" A weight of 0 leaves out {counted(zeros, 'more row')}."
            * (zeros > 0)
        )

    def _incomplete_columns(self) -> str:
        return listing(map(quoted, self._with_missing), "or", 5)

    def report(self) -> str:
        """What was left out, and why; empty if nothing was."""
        count = len(self.left_out)
        if not count:
            return ""
        verb, noun = ("was", "row") if count == 1 else ("were", "rows")
        return (
            f"{counted(count, 'row')} with a missing value in {self._incomplete_columns()} "
            f"{verb} left out ({noun} {listing(map(str, self.left_out), limit=8)}). "
            f"The fit uses the other {self.n:,}."
        )

    def is_text(self, node: Node) -> bool:
        return node.kind == "name" and self.columns[node.text].dtype.kind != "f"

    def numbers(self, node: Node) -> Vector:
        """An expression's finite value in each row. `column == value` is 1 or 0."""
        if (test := comparison(node)) is not None:
            return self._matches(*test.parts)
        expression.check(node)
        columns = {title: self._values(part) for title, part in expression.variables(node).items()}
        values = expression.evaluate(node, columns) + np.zeros(self.n)
        bad = np.flatnonzero(~(np.abs(values) < MAX_MAGNITUDE))
        if bad.size:
            cells = [f"{quoted(name)} is {_as_typed(v[bad[0]])}" for name, v in columns.items()]
            where = f", where {listing(cells, limit=3)}" if cells else ""
            rule = "Each row needs a number."
            if any(part.is_call("log", "log2", "log10") for part in node.walk()):
                rule = "A logarithm needs values above 0."
            raise InputError(
                f"{quoted(node.title)} is undefined or too large in row {self.index[bad[0]]}"
                f"{where}. {rule}"
            )
        return values

    def _values(self, variable: Node) -> Vector:
        if variable.is_call("days"):
            return self._days[self.columns[variable.parts[0].text].name]
        column = self.columns[variable.text]
        if self.is_text(variable):
            hint = f" To count dates as numbers, use days({variable})." * dates.are_dates(column)
            raise InputError(
                f"The column {quoted(variable.text)} holds text, such as {quoted(column.iloc[0])} "
                f"in row {self.index[0]}, where the model needs numbers.{hint}"
            )
        return column.to_numpy()

    @lazy
    def _days(self) -> dict[Any, Vector]:
        """All from one origin, so that days(end) - days(start) is a duration."""
        sides = filter(None, parse(self._specification.formula))
        calls = [node for side in sides for node in side.walk() if node.is_call("days")]
        named = {self._table.column(name).name for call in calls for name in call.names()}
        used = {column.name: column for column in self.columns.values() if column.name in named}
        times = {name: dates.read(column) for name, column in used.items()}
        origin = min(each.min() for each in times.values())
        self.notes.append(f"days() counts from the earliest date, {dates.as_text(origin)}.")
        return {name: (each - origin) / np.timedelta64(1, "D") for name, each in times.items()}

    def offset(self, parts: Sequence[Node]) -> Vector:
        """The sum of a formula's offsets in each row; 0 if it has none."""
        total = np.zeros(self.n)
        for part in parts:
            try:
                total += self.numbers(part)
            except InputError as error:
                raise InputError(f"An offset must be a finite number. {error}") from None
        return total

    def require(self, node: Node, values: Vector, good: Vector, rule: str) -> None:
        """Name the first row whose value breaks a rule."""
        bad = np.flatnonzero(~good)
        if bad.size:
            raise InputError(
                f"{quoted(node.title)} is {_as_typed(values[bad[0]])} in row {self.index[bad[0]]}. "
                f"{rule}"
            )

    def levels(self, node: Node) -> tuple[Vector, list[str]]:
        """Each row's level, and the levels' names in sorted order."""
        values = self.columns[node.text] if self.is_text(node) else self.numbers(node)
        codes, found = pd.factorize(values, sort=True)
        return codes, [_as_typed(level) for level in found]

    def factor(self, node: Node) -> tuple[Vector, list[str]]:
        """As `levels`, but with the chosen baseline first."""
        codes, names = self.levels(node)
        first = self.baseline(node, names)
        if first is None:
            first = 0
            self.mind_declared_order(node, names, names[0])
        order = [first, *(k for k in range(len(names)) if k != first)]
        self.references[node.title] = names[first]
        return np.argsort(order)[codes], [names[k] for k in order]

    def baseline(self, node: Node, levels: Sequence[str]) -> int | None:
        """Which of a column's levels was chosen as its baseline, if one was."""
        title = str(self.columns[node.text].name) if node.kind == "name" else node.title
        given = self._specification.baseline
        keys = [key for key in given if self._named(key) in (title, f"C({node})")]
        if not keys:
            return None
        if len(keys) > 1:
            raise InputError(f"{quoted(title)} has two baselines. Give it one.")
        self._unused.pop(keys[0], None)
        level = _as_typed(given[keys[0]])
        for spelling in (str, _loosely):
            alike = [k for k, name in enumerate(levels) if spelling(name) == spelling(level)]
            if len(alike) == 1:
                return alike[0]
        raise InputError(
            f"The baseline {quoted(level)} is not a level of {quoted(title)} in the rows used."
            f"{suggestion(level, levels[:200])} Its levels are "
            f"{listing(map(quoted, levels), limit=8)}."
        )

    def mind_declared_order(self, node: Node, levels: Sequence[str], baseline: str) -> None:
        """Warn if the default baseline is not the one that R or patsy would take from the data."""
        name = str(self.columns[node.text].name) if node.kind == "name" else ""
        declared = next(iter(self._table.orders.get(name, ())), None)
        if declared in levels and declared != baseline:
            self.cautions[f"The baseline of {name} is {baseline}"] = (
                f"{quoted(name)} declares {quoted(declared)} as its first level, but levels are "
                f"sorted here, so its baseline is {quoted(baseline)}. To choose, set baseline "
                f"{name}={declared}."
            )

    def _named(self, key: str) -> str:
        """The column that a baseline's key means, or else the key."""
        try:
            return str(self._table.column(key).name)
        except InputError:
            return key

    def require_baselines_used(self) -> None:
        """Once the model is built, a baseline that nothing took up is a mistake."""
        for key in self._unused:
            column = self._table.column(key)
            name = Node("name", str(column.name))
            hint = f" To take its numbers as levels, write C({name})." * (column.dtype.kind == "f")
            raise InputError(
                f"There is a baseline for {quoted(key)}, which in this formula is neither a "
                f"predictor with levels nor a binary response.{hint}"
            )

    def _matches(self, subject: Node, value: Node) -> Vector:
        if value.kind != "label":
            if self.is_text(subject):
                raise InputError(
                    f"The column {quoted(subject.text)} holds text, so what follows == goes in "
                    "quotation marks."
                )
            return (self.numbers(subject) == self.numbers(value)).astype(float)
        codes, names = self.levels(subject)
        if value.text not in names:
            raise InputError(
                f"{quoted(subject.title)} is never {quoted(value.text)}."
                f"{suggestion(value.text, names[:200])} "
                f"It holds {listing(map(quoted, names), limit=6)}."
            )
        return (codes == names.index(value.text)).astype(float)


def comparison(node: Node) -> Node | None:
    """The `a == b` that a node consists of, if it is one."""
    while node.kind == "group" or node.is_call("I"):
        node = node.parts[0]
    return node if (node.kind, node.text) == ("operator", "==") else None
