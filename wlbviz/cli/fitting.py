"""`wlbviz fit`: a formula and a file of the user's own."""

import sys
from argparse import Namespace
from pathlib import Path

from wlbviz.cli import terminal, workers
from wlbviz.cli.options import given_settings
from wlbviz.errors import InputError
from wlbviz.examples.takeaway import draws_csv
from wlbviz.examples.user import UserFormula
from wlbviz.export import files
from wlbviz.formulas.specification import (
    Specification,
    read_baseline,
    read_derive,
    read_priors,
    read_start,
)
from wlbviz.inference import Result
from wlbviz.inference.formula_fit import FormulaFit
from wlbviz.io.reader import read_file
from wlbviz.words import quoted


def fit(options: Namespace) -> None:
    given = given_settings(options)
    specification = Specification(
        options.formula,
        family=options.family,
        start=read_start(", ".join(options.start)),
        order=options.order,
        priors=read_priors("; ".join(options.prior)),
        cluster=options.cluster,
        block=options.block,
        weights=options.weights,
        baseline=read_baseline(options.baseline),
        derive=read_derive(options.derive),
        ties=options.ties,
        quantile=options.quantile,
    )
    out = None if options.out is None else _target(options.out, Path(options.file))
    if options.out_method and not _is_csv(out):
        raise InputError("--out-method chooses the draws for --out FILE.csv. Give that too.")
    table = read_file(
        options.file,
        sheet=options.sheet,
        missing=options.missing and "; ".join(options.missing),
        decimal=options.decimal,
        encoding=options.encoding,
        drop_rows=",".join(options.drop_rows),
        keep_rows=",".join(options.keep_rows),
        as_is=options.as_is,
        same=options.same,
        years_from=options.years_from,
        date_order=options.date_order,
    )
    with workers.as_asked(options):
        with terminal.showing_progress():
            example = UserFormula(FormulaFit(table, specification, preface=True), given)
            result = example.run()
        try:
            with terminal.showing_progress():
                said = _write(out, example, result, options.out_method) if out else ""
        finally:  # A file that cannot be written must not cost the fit.
            terminal.show(example, result, as_json=options.json, compare=options.compare)
    if said:
        print(said, file=sys.stderr)


def _target(name: str, source: Path) -> Path:
    if not name.lower().endswith((".csv", ".html")):
        raise InputError(
            f"--out must end in .csv, for the draws, or .html, for a page, not {quoted(name)}."
        )
    files.check_file(path := Path(name))
    if files.same(path, source):
        raise InputError(f"--out {quoted(name)} is the data file itself. Choose another name.")
    return path


def _is_csv(path: Path | None) -> bool:
    return path is not None and path.name.lower().endswith(".csv")


def _write(path: Path, example: UserFormula, result: Result, method: str | None) -> str:
    """Returns what to say of the file."""
    if not _is_csv(path):
        from wlbviz.export import pages

        files.write({path: pages.page(example)})
        return f"Wrote {path}."
    file = draws_csv(result, method)
    files.write({path: file.text})
    return f"Wrote {path}: {file.contents}." + f"\nWarning: {file.caution}" * bool(file.caution)
