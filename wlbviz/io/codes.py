"""Numbers with value labels, as Stata and SPSS keep them."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from wlbviz.io.columns import Column, Rules, from_numbers
from wlbviz.io.numerals import tidy
from wlbviz.io.remarks import Remark, doubt_missing
from wlbviz.words import listing, quoted

_NO_ANSWER = re.compile(
    r"\W*(refus|missing|unknown|do ?n.t know|no (answer|response)|not (answered|asked|stated|appl)"
    r"|inappl|prefer not|(dk|n/?a|iap)\W*$)",
    re.IGNORECASE,
)


def from_codes(
    name: str, values: np.ndarray, labels: Mapping[float, str], rows: Sequence[int], rules: Rules
) -> Column:
    """Levels if each code in use has a name of its own, and otherwise numbers."""
    labels = {code: tidy(label) for code, label in labels.items()}
    listed = [code for code, label in labels.items() if rules.is_listed(label)]
    column = from_numbers(name, np.where(np.isin(values, listed), np.nan, values), rows, rules)
    codes, places = np.unique(column.values, return_inverse=True)
    used = codes[~np.isnan(codes)].tolist()
    known = {code: labels[code] for code in used if code in labels}
    told = listing((f"{tidy(code)} is {quoted(label)}" for code, label in known.items()), limit=3)
    # Between the ends of a scale, a dot or the number itself only holds a place.
    names = [text for code, text in known.items() if re.search(r"\w", text) and text != tidy(code)]
    if known and len(set(names)) == len(used):
        remarks = [remark for remark in column.remarks if not remark.doubt]
        remarks.append(Remark(f"{quoted(name)} is read by its labels: {told}.", name))
        levels = np.array([*names, np.nan], dtype=object)[places]
        column = Column(levels, remarks, order=tuple(names), codes=column.values)
    elif known:
        text = f"{quoted(name)} is read by its codes, as not all have a name of their own: {told}."
        column.remarks.append(Remark(text, name))
    for code, label in known.items():
        if _NO_ANSWER.match(label):
            cause = f"In {quoted(name)}, {tidy(code)} is labelled {quoted(label)}."
            column.remarks.insert(0, doubt_missing(name, label, cause, "an answer"))
    return column
