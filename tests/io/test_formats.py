import bz2
import gzip
import lzma
import pickle
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest

from tests.io.samples import FILES, X, Y, contents, notes, saved, spss, variables
from wlbviz.errors import InputError
from wlbviz.io import limits
from wlbviz.io.limits import MAX_BYTES, MAX_ROWS
from wlbviz.io.reader import read_file, read_table

CSV = b"x,y\n1,2.1\n2,3.9\n"
CODED = pd.DataFrame({"arm": [2, 1, 2, 1], "age": [30, 99, 41, 52], "y": np.float32(Y[:4])})
LABELS = {"arm": {1: "placebo", 2: "drug"}, "age": {99: "oldest"}}


def zipped(**members):
    def write(file):
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in members.items():
                archive.writestr(name, data)

    return saved(write)


@pytest.mark.parametrize("name", ["table.dta", "table.parquet", "table.csv.zip"])
def test_other_programs_files_are_read(name):
    found = contents(read_file(FILES / name))
    rows = len(found["x"])
    assert rows > 1
    assert found == {"x": X[:rows], "y": Y[:rows]}


@pytest.mark.parametrize("version", [114, 118])
def test_statas_value_labels_are_used_if_each_value_has_one(version):
    table = read_table(saved(lambda f: CODED.to_stata(f, value_labels=LABELS, version=version)))
    assert variables(table) == {"arm": ["drug", "placebo"] * 2, "age": [30, 99, 41, 52], "y": Y[:4]}
    assert "a name of their own: 99 is “oldest”" in notes(table)
    assert table.orders == {"arm": ("placebo", "drug")}
    assert table.codes["arm"].tolist() == [2, 1, 2, 1]


def test_spss_labels_and_declared_missing_values_are_used(tmp_path):
    frame = CODED.assign(y=Y[:4])
    data = spss(tmp_path, frame, variable_value_labels=LABELS, missing_ranges={"age": [99]})
    table = read_table(data)
    expected = {"arm": ["drug", "placebo"] * 2, "age": [30, None, 41, 52], "y": Y[:4]}
    assert contents(table) == expected
    assert "as the file declares: 99" in notes(table)


def test_parquet_keeps_its_types_and_passes_over_lists():
    columns = {"g": ["a", None, "a"], "k": pd.Categorical(["2", "1", "2"]), "v": [[1], [2], []]}
    table = read_table(pd.DataFrame(columns, index=[4, 9, 2]).to_parquet())
    assert variables(table) == {"g": ["a", None, "a"], "k": ["2", "1", "2"]}
    assert "lists or records: “v”" in notes(table)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(InputError, match=r"Parquet.*wlbviz\[formats\]"):
        read_file(FILES / "table.parquet")


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_a_compressed_table_is_read(pack):
    assert contents(read_table(pack(CSV))) == {"x": X[:2], "y": Y[:2]}


NAMED = {
    "R data": gzip.compress(b"X\n\0\0\0\3\0\4\3\1"),
    "RData": lzma.compress(b"RDX3\nX\n\0\0\0\3"),
    "SAS": bytes(12) + b"\xc2\xea\x81\x60" + bytes(99),
    "Feather": b"ARROW1\0\0",
    "pickle": pickle.dumps([1]),
    "NumPy": saved(lambda file: np.save(file, [1.0])),
    "xlsb": zipped(**{"xl/workbook.bin": "", "a": ""}),
    "Word": zipped(**{"word/document.xml": ""}),
    "holds “a” and “b”": zipped(a=CSV, b=CSV),
    "another archive": zipped(a=gzip.compress(CSV)),
    "binary data": bytes([1, 0, 0, 0xD8] * 9 + [7, 0, 0, 0]) + bytes(range(128, 200, 9)),
}


@pytest.mark.parametrize("message", NAMED)
def test_any_other_format_is_named(message):
    with pytest.raises(InputError, match=message):
        read_table(NAMED[message])


@pytest.mark.parametrize("name", ["table.dta", "table.parquet", "groups.xls", "groups.ods"])
def test_a_file_that_was_cut_short_is_called_damaged(name):
    data = (FILES / name).read_bytes()
    with pytest.raises(InputError, match="damaged"):
        read_table(data[: len(data) // 3])


def test_the_limits_hold_after_unpacking(tmp_path, monkeypatch):
    long = pd.DataFrame({"x": np.zeros(MAX_ROWS + 1, "int8")})
    for data in (long.to_parquet(), saved(long.to_stata), spss(tmp_path, long, compress=True)):
        with pytest.raises(InputError, match="250,000 rows"):
            read_table(data)
    with pytest.raises(InputError, match="1,000 columns"):
        read_table(pd.DataFrame({f"x{j}": [1] for j in range(1001)}).to_parquet())
    with pytest.raises(InputError, match=r"Unpacked, .* 25 MB"):
        read_table(gzip.compress(bytes(MAX_BYTES + 1), 1))
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 50)
    for data in (CODED.to_parquet(), spss(tmp_path, CODED), (FILES / "groups.ods").read_bytes()):
        with pytest.raises(InputError, match="unpacks"):
            read_table(data)
