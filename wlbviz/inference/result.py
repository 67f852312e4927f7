"""The public face of a result, and the form in which it is pickled."""

import copy
import pickle
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any, Self

from wlbviz.errors import InputError
from wlbviz.inference import conversions, report
from wlbviz.inference.advice import advised
from wlbviz.inference.answers import Answers, Verdict
from wlbviz.inference.joint_draws import JointDraws
from wlbviz.inference.method_draws import method_draws, methods_with_draws
from wlbviz.inference.settings import WLB_METHODS
from wlbviz.inference.spelling import printable
from wlbviz.inference.warnings import NAMES
from wlbviz.stats.streams import stream
from wlbviz.words import listing, quoted

FORMAT = 2


@dataclass(frozen=True, eq=False, repr=False)
class Result(Answers):
    """What `wlb` and `run` return: the answers for one model at one set of settings.

    It prints as tables and warnings, is read-only, and can be pickled. Only `to_dict`,
    `to_pandas`, `to_arviz` and `plot` are public.

    Examples
    --------
    >>> import pickle
    >>> import wlbviz
    >>> result = wlbviz.run("linkage", draws=1000)
    >>> pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
    True
    """

    origin: Any = None
    """The `Example` that made it."""

    def __repr__(self) -> str:
        return self.text(printable)

    def text(self, spell: Callable[[str], str] = str) -> str:
        return conversions.to_text(self, self.title, spell=spell)

    def _repr_html_(self) -> str:
        return conversions.to_html(self)

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data, ready for strict JSON.

        Returns
        -------
        dict
            A new copy of what ``--json`` prints: settings, estimates, diagnostics and warnings.

        Examples
        --------
        >>> import wlbviz
        >>> report = wlbviz.run("linkage", draws=1000).to_dict()
        >>> round(report["posteriors"]["exact"]["theta"]["mean"], 3)
        0.623
        """
        found = self.numbers()
        if curves := report.curves(self):
            found["curves"] = curves
        return found

    def to_pandas(self, method: str | None = None) -> Any:
        """The advised answer's draws, or those of a method that you name, as a data frame.

        Parameters
        ----------
        method : str, optional
            ``"wlb"``, ``"calibrated"``, ``"sir"``, ``"adaptive"`` or ``"exact"``. The default is
            the method that the verdict advises.

        Returns
        -------
        pandas.DataFrame
            A row for each draw, and a column for each quantity that the method answers.
            ``attrs["method"]`` names the method. With no `method`, the draws are equally
            weighted, and the columns' axis shows the name too. Those of ``"sir"`` and
            ``"adaptive"`` end in a ``weight`` column that sums to 1, which every summary must use.

        Raises
        ------
        InputError
            If the result has no draws of that method.

        Warns
        -----
        UserWarning
            If no method is named and none is advised. The raw draws are returned, labelled so.

        Examples
        --------
        >>> import wlbviz
        >>> result = wlbviz.run("linkage", draws=1000)
        >>> draws = result.to_pandas()
        >>> print(draws.attrs["method"], f"{draws['theta'].mean():.3f}")
        exact 0.623
        >>> draws = result.to_pandas("adaptive")
        >>> print(f"{draws['theta'] @ draws['weight']:.1f}")
        0.6
        """
        draws = self._handed_over(method)
        frame = draws.to_pandas()
        if method is None:
            frame.columns.name = draws.label
        return frame

    def to_arviz(self, method: str | None = None) -> Any:
        """The same draws as `to_pandas`, for ArviZ. It needs the extra ``wlbviz[arviz]``.

        Parameters
        ----------
        method : str, optional
            As for `to_pandas`.

        Returns
        -------
        xarray.DataTree
            Its ``posterior`` group has one chain, and names the method in ``attrs["method"]``.
            Weighted draws are resampled, so some repeat, and ArviZ overstates their effective size.

        Examples
        --------
        >>> import wlbviz
        >>> tree = wlbviz.run("linkage", draws=1000).to_arviz()
        >>> dict(tree["posterior"]["theta"].sizes)
        {'chain': 1, 'draw': 1000}
        """
        return self._equally_weighted(self._handed_over(method)).to_arviz()

    def plot(self, name: str | None = None, *, quantity: str | None = None) -> Any:
        """The result's plots, as HoloViews objects styled for Bokeh and Matplotlib.

        Parameters
        ----------
        name : str, optional
            ``"data"``, ``"posterior"``, ``"prior"``, ``"cumulative"``, ``"rule"``, or ``"picture"``
            for all of the model's own charts. The default is all that the result has.
        quantity : str, optional
            The quantity whose posterior and prior are shown.

        Returns
        -------
        holoviews.Overlay or holoviews.Layout
            An overlay for one chart, with an element for each layer; a layout for several.

        Raises
        ------
        InputError
            For a name or quantity that the result lacks. The message lists those that it has.

        Examples
        --------
        >>> import holoviews as hv
        >>> import wlbviz
        >>> result = wlbviz.run("linkage", draws=1000)
        >>> posterior = result.plot("posterior")
        >>> posterior.Curve.True_posterior.dframe().columns.tolist()
        ['Linkage θ', 'Density']
        >>> hv.save(posterior * hv.VLine(0.5) + result.plot("rule"), "linkage.html")
        """
        # By name, so that nothing which imports this module depends on HoloViews.
        return import_module("wlbviz.api").plot(self, name, quantity)

    def numbers(self) -> dict[str, Any]:
        """`to_dict` without the curves."""
        return report.numbers(self)

    def recipe(self) -> dict[str, Any] | None:
        """What `Example.recipe` gave; None if the result cannot be made again."""
        return self.origin.recipe() if self.origin else None

    def methods_with_draws(self) -> list[str]:
        return methods_with_draws(self)

    def default_method(self) -> str | None:
        """Whose draws are taken away if none is named: the advised, or else the first."""
        return advised(self) or next(iter(self.methods_with_draws()), None)

    def joint_draws(self, method: str | None = None) -> JointDraws:
        """A named method's draws as it made them; otherwise the default's, equally weighted."""
        known = self.methods_with_draws()
        if not known:
            raise InputError(f"{self.example} keeps no joint draws to convert. Use to_dict().")
        name = self.default_method() if method is None else method
        if not isinstance(name, str) or name not in known:
            raise InputError(
                f"This result has no draws for the method {quoted(name)}. "
                f"Use {listing(map(quoted, known), 'or')}."
            )
        draws = replace(self._draws_of(name), method=name, advised=name == advised(self))
        return self._equally_weighted(draws) if method is None else draws

    def _draws_of(self, method: str) -> JointDraws:
        return method_draws(self, method)

    def _equally_weighted(self, draws: JointDraws) -> JointDraws:
        return draws.equally_weighted(stream(self.settings["seed"], "equal weights"))

    def _handed_over(self, method: str | None) -> JointDraws:
        draws = self.joint_draws(method)
        if method is None and not draws.advised:
            why = f" {self.verdict.why}" if self.verdict else ""
            warnings.warn(
                f"These draws are from {NAMES[draws.method]}, which is not advised.{why} "
                f'To take them without this warning, pass method="{draws.method}".',
                stacklevel=3,
            )
        return draws

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: Any) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        # By name, since the charts that are stored lie above this package.
        return load, (import_module("wlbviz.examples.storage").state(self),)


@dataclass(frozen=True, eq=False, repr=False)
class StoredResult(Result):
    """A result out of a pickle."""

    state: Mapping[str, Any] = field(default_factory=dict)

    def text(self, spell: Callable[[str], str] = str) -> str:
        return spell(self.state["text"])

    def _repr_html_(self) -> str:
        return self.state["html"]

    def to_dict(self) -> dict[str, Any]:
        return copy.deepcopy(self.state["report"])

    def recipe(self) -> dict[str, Any] | None:
        try:
            recipe = pickle.loads(self.state["recipe"])
        except Exception:
            return None  # A user's function may need a module that this process lacks.
        is_old = self.state["format"] == 1 and recipe and "wlb" in recipe
        if is_old and recipe["settings"].get("methods") == WLB_METHODS:
            del recipe["settings"]["methods"]  # These were all the methods that there were.
        return recipe

    def methods_with_draws(self) -> list[str]:
        known = list(self.state["draws"])
        if self.state["format"] == 1:
            answers = self.state["report"].get("posteriors", ())
            known += [m for m in answers if m in ("reweighted", "exact", advised(self))]
        return list(dict.fromkeys(known))

    def _draws_of(self, method: str) -> JointDraws:
        if method in self.state["draws"]:
            return JointDraws(**self.state["draws"][method])
        # Format 1 has the figures of the true posterior, but not its draws.
        return method_draws(import_module("wlbviz.api").format_1(self).result, method)

    def __reduce__(self) -> tuple[Any, ...]:
        return load, (self.state,)


def load(state: Mapping[str, Any]) -> Result:
    """Pickles name this function, so it must stay here."""
    if state["format"] > FORMAT:
        raise InputError("This result was stored by a later wlbviz. Upgrade to open it.")
    found = state["report"]
    verdict = found.get("verdict")
    return StoredResult(
        example=found["example"],
        title=state["title"],
        settings=found["settings"],
        mle=found.get("mle", {}),
        verdict=verdict and Verdict(verdict["use"], verdict["why"]),
        state=state,
    )
