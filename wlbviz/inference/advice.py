"""The verdict in words and in one table, for the page, the terminal and a notebook alike."""

from collections.abc import Sequence

from wlbviz.inference.agreement import differs, failure, failures
from wlbviz.inference.answers import Answers, ResultWarning
from wlbviz.inference.tables import figures
from wlbviz.inference.warnings import NAMES
from wlbviz.text_table import Cell, TextTable
from wlbviz.words import level_text, listing, number


def advised(result: Answers) -> str | None:
    return result.verdict.use if result.verdict else None


def alarms(result: Answers) -> tuple[ResultWarning, ...]:
    """The warnings that are shown as such."""
    return result.verdict.warnings if result.verdict else result.warnings


def asides(result: Answers) -> list[str]:
    """The other warnings, which concern answers that are not advised, and so are shown quietly."""
    loud = alarms(result)
    return [warning.text for warning in result.warnings if warning not in loud]


def sentence(result: Answers) -> str:
    if result.verdict is None:
        return result.headline
    use, why = result.verdict.use, result.verdict.why
    return f"Verdict: report {NAMES[use]}. {why}" if use else f"Verdict: {why}"


def table(result: Answers, names: Sequence[str]) -> TextTable | None:
    """A row for each quantity, from the advised answer, or from the only one asked for."""
    use = advised(result)
    shown = use or (next(iter(result.posteriors)) if len(result.posteriors) == 1 else None)
    if not names or not result.posteriors:
        return None
    if shown is None:
        estimates = [[result.quantities[n].label, number(result.mle[n], 4)] for n in names]
        return TextTable("No interval is advised", ["", "MLE"], estimates)
    rows: list[list[str | Cell]] = []
    for name in names:
        if name in result.posteriors[shown]:
            found = figures(result, shown, name, shown)
            columns = (found[key] for key in ("mle", "q50", "sd", "low", "high"))
            rows.append([result.quantities[name].label, *columns])
    level = level_text(result.level)
    return TextTable(
        f"{level} intervals from {NAMES[shown]}{'' if use else ', which is not advised'}",
        ["", "MLE", "Median", "SD", f"Lower {level}", f"Upper {level}"],
        rows,
    )


def rivals(result: Answers) -> str:
    """How the other answers compare with the advised one, in a sentence."""
    if (use := advised(result)) is None:
        return failures(result, *result.posteriors).strip()
    alike: dict[tuple[bool, tuple[str, ...]], list[str]] = {}
    for method, found in result.posteriors.items():
        if method != use:
            off = tuple(result.quantities[n].symbol for n in found if differs(result, method, n))
            alike.setdefault((bool(failure(result, method)), off), []).append(NAMES[method])
    close = alike.pop((False, ()), [])
    parts = []
    for (has_failed, off), names in alike.items():
        said = ["failed"] if has_failed else []
        if off:
            said.append(f"differ{'s' * (len(names) == 1)} for {listing(off, limit=4)}")
        parts.append(f"{listing(names)} {', and '.join(said)}")
    if close:
        parts.append(f"{listing(close)} show{'s' * (len(close) == 1)} no clear difference")
    return f"By comparison, {'; '.join(parts)}." if parts else ""
