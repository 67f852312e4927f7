"""From a refusal on the command line to the fit, by the option that it names."""

import json

import pytest

from wlbviz.cli import main

ROWS = ["2,5.1,North", "4,6.3,South", "3,4.4,North", "7,9.9,South", "5,6.0,North", "9,12.2,South"]


def fit(capsys, path, formula, *options):
    status = main(["fit", str(path), "--formula", formula, "--draws", "10", *options])
    return status, *capsys.readouterr()


@pytest.mark.parametrize(
    ("last", "formula", "option", "value", "rows"),
    [
        ("6,999,North", "y ~ x", "--missing", "999", 6),
        ("6,999,North", "y ~ x", "--as-is", "999", 7),
        ("6,7.2,North.", "y ~ g", "--same", "North.=North", 7),
        ("30,50.5,Total", "y ~ x", "--drop-rows", "8", 6),
        ("30,50.5,Total", "y ~ x", "--keep-rows", "8", 7),
    ],
)
def test_the_option_that_a_refusal_names_settles_it(
    last, formula, option, value, rows, tmp_path, capsys
):
    (path := tmp_path / "t.csv").write_text("\n".join(["x,y,g", *ROWS, last]))
    status, _, refusal = fit(capsys, path, formula)
    assert (status, option in refusal) == (2, True)
    status, report, _ = fit(capsys, path, formula, option, value, "--json")
    assert (status, json.loads(report)["results"]["rows"]) == (0, rows)


@pytest.mark.parametrize("formula", ["y ~ .", "y ~ z"])
def test_no_control_character_of_a_file_reaches_the_terminal(formula, tmp_path, capsys):
    rows = [row.replace("South", "So\x1b[2Juth") for row in ROWS]
    (path := tmp_path / "t.csv").write_text(
        "\n".join(["x\x1b]0;title\x07,y,g\x9b", *rows]), "utf-8"
    )
    _, out, err = fit(capsys, path, formula, "--compare")
    assert "title" in out + err
    assert all(line.isprintable() for line in (out + err).split("\n"))
