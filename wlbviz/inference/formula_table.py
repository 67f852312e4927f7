"""What the reading of a table means for one formula."""

from wlbviz.formulas.model_frame import ModelFrame, comparison
from wlbviz.formulas.specification import Specification
from wlbviz.formulas.syntax import Node, parse
from wlbviz.inference.answers import ResultWarning
from wlbviz.io.table import Table
from wlbviz.models.families.base import columns_besides_predictors
from wlbviz.models.families.predictor import terms_of
from wlbviz.words import counted, listing, quoted


def for_formula(table: Table, specification: Specification) -> Table:
    """With the columns that the model takes only as labels read as labels."""
    nodes = _nodes(specification)
    groups = [part for node in nodes for part in _groups(node) if part.kind == "name"]
    names = [node.text for node in nodes if node.kind == "name"]
    labels = [part.text for part in groups]
    numbers = {name for name in names if names.count(name) > labels.count(name)}
    wanted = [*labels, *filter(None, [specification.cluster])]
    return table.with_labels(name for name in wanted if name not in numbers)


def named_columns(specification: Specification) -> list[str]:
    names = [node.text for node in _nodes(specification) if node.kind == "name"]
    return [*names, *filter(None, [specification.cluster, specification.weights])]


def used_columns(table: Table, specification: Specification) -> list[str]:
    """With those that a dot stands for, and without any that the formula only takes away."""
    response, right = parse(specification.formula)
    used = columns_besides_predictors(response, specification)
    if right is None or specification.start:
        named = right.names() if right else []
        return [*used, *(name for name in named if name not in specification.start)]
    return [*used, *terms_of(table, specification, response, right).names()]


def warnings(table: Table, rows: ModelFrame) -> list[ResultWarning]:
    """The rows that missing values cost."""
    remarks = table.about(rows.columns)
    found = []
    if len(rows.left_out):
        text = " ".join([rows.report(), *(r.text for r in remarks if r.on_missing)])
        found.append(ResultWarning("data", f"{counted(len(rows.left_out), 'row')} left out", text))
    return found


def notes(table: Table, rows: ModelFrame, specification: Specification) -> list[str]:
    """How the table and the columns in use were read."""
    remarks = table.about(rows.columns)
    found = [table.how, *(remark.text for remark in remarks if not remark.doubt)]
    skipped = [quoted(name) for name in table.row_names if name not in rows.columns]
    if skipped and any(node.kind == "dot" for node in _nodes(specification)):
        found.append(f"The dot leaves out what only names the rows: {listing(skipped, limit=5)}.")
    return list(filter(None, found))


def _nodes(specification: Specification) -> list[Node]:
    return [node for side in parse(specification.formula) if side for node in side.walk()]


def _groups(node: Node) -> tuple[Node, ...]:
    if node.is_call("C", "strata"):
        return node.parts
    is_test = comparison(node) is node and node.parts[1].kind == "label"
    return node.parts[:1] if is_test else ()
