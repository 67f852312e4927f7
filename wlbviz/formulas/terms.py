"""The terms that the right side of a formula stands for (Wilkinson and Rogers 1973).

Formulaic does the algebra, on names made up here. It is given one operator at a time, so that a
formula is refused before it explodes.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from formulaic.parser import DefaultOperatorResolver
from formulaic.parser.types import Factor, OrderedSet, Term

from wlbviz.errors import InputError
from wlbviz.formulas.specification import MAX_COEFFICIENTS
from wlbviz.formulas.syntax import Node
from wlbviz.words import quoted

MAX_FACTORS = 6
"""In one interaction."""
MAX_TERMS = 4 * MAX_COEFFICIENTS
"""At any stage, since some may yet be taken away."""

_OPERATORS = {op.symbol: op for op in DefaultOperatorResolver().operators if op.arity == 2}
_TOO_MANY = f"The formula has too many terms. The limit is {MAX_COEFFICIENTS} coefficients."


@dataclass(frozen=True)
class Terms:
    products: Sequence[tuple[Node, ...]]
    """The factors of each term."""
    intercept: bool
    offsets: Sequence[Node] = ()
    """Expressions that join the linear predictor with a coefficient of 1."""
    strata: Sequence[Node] = ()

    @property
    def factors(self) -> list[Node]:
        return list(dict.fromkeys(factor for term in self.products for factor in term))

    def names(self) -> list[str]:
        nodes = (*self.factors, *self.offsets, *self.strata)
        return list(dict.fromkeys(name for node in nodes for name in node.names()))


def expand(tree: Node, others: Sequence[str] = ()) -> Terms:
    """Multiply a formula out. A dot stands for the `others`, less any offset or strata."""
    apart = [
        part for sign, part in _summands(tree) if sign == "+" and part.is_call("offset", "strata")
    ]
    others = [name for name in others if not any(name in part.names() for part in apart)]
    aliases: dict[Node, str] = {}
    terms: OrderedSet[Term] = OrderedSet()
    intercept = True
    for sign, part in _summands(tree):
        if part.kind == "number" and part.text in ("0", "1"):
            intercept = (sign, part.text) in (("+", "1"), ("-", "0"))
        elif sign == "-" or part not in apart:
            terms = _apply(sign, terms, _terms(part, others, aliases))
    nodes = {alias: node for node, alias in aliases.items()}
    products = [tuple(nodes[factor.expr] for factor in term.factors) for term in terms]
    offsets, strata = (
        [p.bare for call in dict.fromkeys(apart) if call.text == function for p in call.parts]
        for function in ("offset", "strata")
    )
    return Terms(sorted(products, key=len), intercept, offsets, strata)


def _summands(node: Node) -> list[tuple[str, Node]]:
    """The outermost sum's parts and their signs. Only these can set the intercept."""
    node = node.bare
    if node.kind == "minus":
        return [("-", node.parts[0].bare)]
    if node.kind != "operator" or node.text not in ("+", "-"):
        return [("+", node)]
    left, right = node.parts
    if right.kind == "minus" and node.text == "+":
        return [*_summands(left), *_summands(right)]
    return [*_summands(left), (node.text, right.bare)]


def _terms(node: Node, others: Sequence[str], aliases: dict[Node, str]) -> OrderedSet[Term]:
    node = node.bare
    if node.kind == "dot":
        return _checked(OrderedSet(_main_effect(Node("name", name), aliases) for name in others))
    if node.is_call("offset", "strata"):
        raise InputError(f"{quoted(node)} must be a term of its own, joined to the rest by +.")
    if node.kind == "name" or (node.kind == "call" and node.names()):
        return OrderedSet([_main_effect(node, aliases)])
    if node.kind == "label":
        raise InputError(f"A column's name goes in `backticks`, not quotes: {quoted(node.text)}.")
    if node.is_test:
        raise InputError(f"As a term, a comparison goes inside I(), as in I(x {node.text} 2).")
    if node.kind != "operator" or node.text == "/":
        raise InputError(
            f"{quoted(node)} is not a term. Terms are columns joined by + - : and *, with 0 or 1 "
            "for the intercept. Arithmetic goes inside I(), as in I(x / 2)."
        )
    left = _terms(node.parts[0], others, aliases)
    if node.text == "**":
        return _power(node, left)
    return _apply(node.text, left, _terms(node.parts[1], others, aliases))


def _main_effect(node: Node, aliases: dict[Node, str]) -> Term:
    return Term([Factor(aliases.setdefault(node, f"v{len(aliases)}"))])


def _power(node: Node, base: OrderedSet[Term]) -> OrderedSet[Term]:
    exponent = node.parts[1].bare
    if exponent.kind != "number" or exponent.text not in map(str, range(1, MAX_FACTORS + 1)):
        raise InputError(
            f"In {quoted(node)}, the power is the highest order of interaction: a whole number "
            f"from 1 to {MAX_FACTORS}. An arithmetic power goes inside I(), as in I(x^2)."
        )
    if len(base) == 1:
        raise InputError(
            f"{quoted(node)} would cross a term with itself, which changes nothing. "
            "An arithmetic power goes inside I(), as in I(x^2)."
        )
    # Formulaic's own ** tries every tuple of terms at once.
    terms = base
    for _ in range(int(exponent.text) - 1):
        terms = _apply("*", terms, base)
    return terms


def _apply(sign: str, left: OrderedSet[Term], right: OrderedSet[Term]) -> OrderedSet[Term]:
    if sign in (":", "*") and len(left) * len(right) > 4 * MAX_TERMS:
        raise InputError(_TOO_MANY)
    return _checked(_OPERATORS[sign].to_terms(left, right))


def _checked(terms: OrderedSet[Term]) -> OrderedSet[Term]:
    for count, term in enumerate(terms, 1):
        if len(term.factors) > MAX_FACTORS:
            raise InputError(f"An interaction has too many factors. The limit is {MAX_FACTORS}.")
        if count > MAX_TERMS:
            raise InputError(_TOO_MANY)
    return terms
