"""Normal priors that a user lays over a model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from wlbviz.errors import InputError
from wlbviz.stats.arrays import Matrix, Vector
from wlbviz.stats.linalg import squared_norms
from wlbviz.words import listing, quoted, suggestion


@dataclass(frozen=True, eq=False)
class NormalPriors:
    """Independent priors for the parameters at `places`. False if there are none."""

    places: Vector
    means: Vector
    sds: Vector

    @classmethod
    def by_place(cls, priors: Mapping[int, tuple[float, float]]) -> "NormalPriors":
        places = sorted(priors)
        means, sds = np.array([priors[k] for k in places], float).reshape(-1, 2).T
        return cls(np.array(places, int), means, sds)

    @classmethod
    def by_name(
        cls, priors: Mapping[str, tuple[float, float]], names: Sequence[str]
    ) -> "NormalPriors":
        """Spaces and case count only to break a tie."""

        def loose(name: str) -> str:
            return "".join(str(name).casefold().replace("^", "**").split())

        placed = {}
        for given, prior in priors.items():
            alike = [k for k, name in enumerate(names) if name == given] or [
                k for k, name in enumerate(names) if loose(name) == loose(given)
            ]
            if len(alike) != 1:
                raise InputError(
                    f"There is a prior for {quoted(given)}, but no such coefficient."
                    f"{suggestion(str(given), names)} They are "
                    f"{listing(map(quoted, names), limit=8)}."
                )
            if alike[0] in placed:
                raise InputError(f"{quoted(names[alike[0]])} has two priors. Give it one.")
            placed[alike[0]] = prior
        return cls.by_place(placed)

    def __len__(self) -> int:
        return self.places.size

    def flat(self, size: int) -> Vector:
        """The places of the parameters that have no prior."""
        return np.setdiff1d(np.arange(size), self.places)

    def draw(self, count: int, rng: np.random.Generator) -> Matrix:
        return self.means + self.sds * rng.standard_normal((count, len(self)))

    def at_means(self, theta: Vector) -> Vector:
        """A copy in which each parameter that has a prior is at its mean."""
        moved = theta.copy()
        moved[self.places] = self.means
        return moved

    def penalty(self, theta: Matrix, centres: Matrix | None = None) -> tuple[Vector, Matrix]:
        """Σ (θ − centre)² ÷ 2sd² for each row, and its gradient. The centres default to means."""
        scores = (theta[:, self.places] - (self.means if centres is None else centres)) / self.sds
        gradient = np.zeros((len(scores), theta.shape[1]))
        gradient[:, self.places] = scores / self.sds
        return squared_norms(scores) / 2, gradient
