"""Closed forms for the linkage model under a flat prior, and for its unrestricted rival.

Likelihoods are those of the observed sequence, without the multinomial coefficient.
"""

import numpy as np
from scipy.special import betaln, gammaln, logsumexp

from wlbviz.stats.arrays import Matrix, Vector


class LinkagePosterior:
    """Expanding (2 + θ)ᵃ by the binomial theorem makes the posterior a mixture of betas."""

    def __init__(self, counts: Vector) -> None:
        a, self._b, self._c = (int(count) for count in counts)
        k = np.arange(a + 1)
        terms = gammaln(a + 1) - gammaln(k + 1) - gammaln(a - k + 1) + (a - k) * np.log(2)
        terms += betaln(k + self._c + 1, self._b + 1)
        total = logsumexp(terms)
        self.log_evidence = float(total - (2 * a + self._b + 2 * self._c) * np.log(2))
        self._carried = np.cumsum(np.exp(terms - total))[:-1]

    def draw(self, size: int, rng: np.random.Generator) -> Matrix:
        """Independent draws of θ, as one column. With no counts they come from the prior."""
        k = np.searchsorted(self._carried, rng.random(size))
        return rng.beta(k + self._c + 1, self._b + 1)[:, None]


def unrestricted_log_evidence(counts: Vector) -> float:
    """The log marginal likelihood of free cell probabilities with a flat prior on the simplex."""
    cells = counts.size
    return float(gammaln(cells) + gammaln(counts + 1).sum() - gammaln(counts.sum() + cells))


def growing_counts(counts: Vector) -> Matrix:
    """Running totals from no data to all, doubling, and in the data's own proportions."""
    halvings = np.arange(int(counts.max()).bit_length(), -1, -1)
    return counts >> halvings[:, None]
