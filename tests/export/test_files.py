import os
from pathlib import Path

import pytest

from wlbviz.errors import InputError
from wlbviz.export import files


@pytest.mark.parametrize(
    ("fault", "raised"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "No space left"), InputError)],
)
def test_a_fault_part_way_through_changes_no_file(tmp_path, monkeypatch, fault, raised):
    (tmp_path / "a.html").write_text("old")
    write_bytes = Path.write_bytes

    def failing(path, data):
        write_bytes(path, data[:3])
        if data == b"second":
            raise fault

    monkeypatch.setattr(Path, "write_bytes", failing)
    with pytest.raises(raised):
        files.write({tmp_path / "a.html": "first", tmp_path / "b.html": "second"})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.html": "old"}


@pytest.mark.skipif(os.name != "posix", reason="needs links, modes and named pipes")
def test_links_modes_and_special_files_survive(tmp_path):
    real, link, pipe = (tmp_path / name for name in ("real", "link", "pipe"))
    real.touch(0o600)
    link.symlink_to(real)
    files.write({link: "α"})
    assert link.is_symlink()
    assert (real.read_bytes().decode(), real.stat().st_mode & 0o777) == ("α", 0o600)
    os.mkfifo(pipe)
    with pytest.raises(InputError, match="not an ordinary file"):
        files.write({pipe: "text"})
    assert pipe.is_fifo()
