"""A clean, ordinary table is never asked anything, however it was saved."""

import pkgutil
from importlib import import_module

import numpy as np
import pandas as pd
import pytest
import statsmodels.datasets

import wlbviz
from wlbviz.io.reader import read_file
from wlbviz.io.table import Table

PUBLIC = [
    module.name
    for module in pkgutil.iter_modules(statsmodels.datasets.__path__)
    if module.ispkg and module.name != "tests"
]


def to_spss(frame, path):
    import_module("pyreadstat").write_sav(frame, path)


WAYS = {
    "plain.csv": lambda frame, path: frame.to_csv(path, index=False),
    "indexed.csv": lambda frame, path: frame.to_csv(path),
    "r.csv": lambda frame, path: frame.to_csv(path, na_rep="NA", quoting=2),
    "excel.csv": lambda frame, path: frame.to_csv(
        path, index=False, encoding="utf-8-sig", lineterminator="\r\n"
    ),
    "german.csv": lambda frame, path: frame.to_csv(
        path, index=False, sep=";", decimal=",", encoding="cp1252"
    ),
    "unicode.txt": lambda frame, path: frame.to_csv(path, index=False, sep="\t", encoding="utf-16"),
    "table.csv.gz": lambda frame, path: frame.to_csv(path, index=False),
    "book.xlsx": lambda frame, path: frame.to_excel(path, index=False),
    "stata.dta": lambda frame, path: frame.to_stata(path, write_index=False, version=118),
    "spss.sav": to_spss,
    "table.parquet": lambda frame, path: frame.to_parquet(path),
}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_data_set_is_read_whole_with_no_question(name, tmp_path):
    frame = import_module(f"statsmodels.datasets.{name}").load_pandas().data
    frame.to_csv(path := tmp_path / "data.csv", index=False)
    for table in (Table.from_frame(frame), read_file(path)):
        table.require_certain(table.frame.columns)
        assert table.frame.shape == frame.shape or frame.isna().all(axis=1).any()
        assert table.faults == {}
        for column, values in frame.select_dtypes("number").dropna(how="all").items():
            np.testing.assert_allclose(table.column(str(column)).dropna(), values.dropna())


@pytest.mark.parametrize("way", WAYS)
def test_a_table_gives_the_same_fit_however_it_was_saved(way, tmp_path):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {
            "site": rng.choice(["Zürich", "Genève", "Bern"], 40),
            "age": rng.integers(20, 100, 40),
            "smokes": rng.choice(["yes", "no"], 40),
            "seen": pd.date_range("2024-01-03", periods=40, freq="5D"),
            "level": rng.normal(5, 1, 40).round(2),
        }
    )
    frame.loc[7, "level"] = np.nan
    WAYS[way](frame, path := tmp_path / way)
    formula, options = "level ~ site + age + smokes + days(seen)", {"methods": "wlb", "draws": 10}
    expected = wlbviz.wlb(formula, frame, **options).mle
    assert dict(wlbviz.wlb(formula, path, **options).mle) == pytest.approx(dict(expected))
    assert len(expected) == 6
