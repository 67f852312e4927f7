"""Terms that the grammar reads in one way, and that people often mean in another."""

from collections.abc import Iterator
from dataclasses import replace

from wlbviz.errors import DoubtError
from wlbviz.formulas import dates
from wlbviz.formulas.model_frame import ModelFrame
from wlbviz.formulas.rewriting import call, operation, substituted, with_right
from wlbviz.formulas.syntax import Node
from wlbviz.formulas.terms import Terms
from wlbviz.io.table import Table
from wlbviz.words import quoted

_DOT = Node("dot", ".")


def refuse_bare_dates(right: Node, terms: Terms, rows: ModelFrame) -> None:
    """Dates are a trend or levels. A declared order or a baseline says that they are levels."""
    for node in filter(rows.is_text, terms.factors):
        if rows.order(node) or rows.baseline_key(node):
            continue
        if dates.are_dates(rows.columns[node.text]):
            trend, levels, formula = call("days", node), call("C", node), rows.specification.formula
            raise DoubtError(
                f"{quoted(node.text)} holds dates. For a trend in time, write {trend}; to give "
                f"each date a coefficient of its own, write {levels}.",
                [
                    with_right(f"A trend: {trend}", formula, _recoded(right, node, trend)),
                    with_right(f"Levels: {levels}", formula, _recoded(right, node, levels)),
                ],
            )


def _recoded(right: Node, column: Node, term: Node) -> Node:
    right = substituted(right, column, term, in_calls=False)
    others = operation(operation(_DOT, "-", column), "+", term)
    return others if right == _DOT else substituted(right, _DOT, Node("group", "", (others,)))


def refuse_false_powers(right: Node, table: Table, formula: str) -> None:
    """Among terms, x * x and x^2 cross x with itself, which gives x."""
    for node in _operations(right):
        if node.text == "**":
            factor, power = node.parts[0].bare, node.parts[1]
        else:
            crossed = _crossed(node)
            factor = max(crossed, key=lambda f: _is_number(f, table) * crossed.count(f))
            power = Node("number", str(crossed.count(factor)))
        if not _is_number(factor, table) or str(power) == "1":
            continue
        written, raised = f"I({factor}^{power})", call("I", operation(factor, "**", power))
        noun = "square" if str(power) == "2" else "power"
        choices = []
        for label, term in ((f"The {noun}: {written}", raised), (f"Only {factor}", factor)):
            mended = term if node.text == "**" else _once(node, factor, [term])
            assert mended
            changed = substituted(right, node, mended, in_calls=False)
            choices.append(with_right(label, formula, changed))
        raise DoubtError(
            f"The formula crosses {quoted(factor.title)} with itself, which gives that term once "
            f"and not its {noun}. For the {noun}, write {written}; otherwise name it once.",
            choices,
        )


def _operations(node: Node) -> Iterator[Node]:
    """The products and powers of terms, outermost first."""
    if node.kind == "operator" and node.text in ("*", ":", "**"):
        yield node
    if node.kind != "call":
        for part in node.parts:
            yield from _operations(part)


def _crossed(node: Node) -> list[Node]:
    node = node.bare
    if node.kind == "operator" and node.text in ("*", ":"):
        return [factor for part in node.parts for factor in _crossed(part)]
    return [node]


def _once(product: Node, factor: Node, unused: list[Node]) -> Node | None:
    """With the `unused` term in the factor's first place, and nothing in its others."""
    if product.bare == factor:
        return unused.pop() if unused else None
    if factor not in _crossed(product):
        return product
    parts = tuple(filter(None, [_once(part, factor, unused) for part in product.parts]))
    if len(parts) == len(product.parts):
        return replace(product, parts=parts)
    return parts[0] if parts else None


def _is_number(factor: Node, table: Table) -> bool:
    if factor.kind == "name" and factor.text in table.frame:
        return table.frame[factor.text].dtype.kind == "f" or factor.text in table.codes
    return factor.kind == "call" and not factor.is_call("C", "poly", "offset", "strata")
