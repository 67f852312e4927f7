"""Observations that share their covariates, and so need only their summed weights."""

import numpy as np

from wlbviz.stats.arrays import Matrix, Vector


class Groups:
    """Sums weights within groups, so that a fit costs the same at any number of replicates."""

    def __init__(self, member: Vector, count: int) -> None:
        self.member, self.count = member, count
        self._order = np.argsort(member, kind="stable")
        self._in_order = bool((np.diff(member) >= 0).all())
        self._present, self._starts = np.unique(member[self._order], return_index=True)

    @classmethod
    def of_rows(cls, rows: Matrix) -> tuple["Groups", Matrix]:
        """Group identical rows; also returns the distinct ones."""
        distinct, member = np.unique(rows, axis=0, return_inverse=True)
        if len(distinct) == len(rows):
            return cls(np.arange(len(rows)), len(rows)), rows
        return cls(member.ravel(), len(distinct)), distinct

    def total(self, weights: Matrix, values: Vector | None = None) -> Matrix:
        """Σ weight × value in each group, for each row of weights: groups × draws."""
        if self.count <= 32:
            indicator = self.member == np.arange(self.count)[:, None]
            return (indicator * (1.0 if values is None else values)) @ weights.T
        terms = weights if values is None else weights * values
        if not self._in_order:
            terms = terms[:, self._order]
        alone = self._present.size == self.member.size
        if alone and self._present.size == self.count:
            return terms.T.astype(float, order="C")
        totals = np.zeros((self.count, len(weights)))
        totals[self._present] = (terms if alone else np.add.reduceat(terms, self._starts, axis=1)).T
        return totals
