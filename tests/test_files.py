import multiprocessing
import os
import signal

import pytest

from workbench import files
from workbench.errors import WorkbenchError, WorkbenchWarning
from workbench.files import read_text, write_atomically

TEXT = "épaule, 5°\nsecond line\n"


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_text_is_the_same_however_it_was_saved(tmp_path, encoding, ending):
    (path := tmp_path / "a é.txt").write_bytes(TEXT.replace("\n", ending).encode(encoding))
    assert read_text(path, "test") == TEXT


def test_a_code_page_is_guessed_aloud_unless_it_is_declared(tmp_path):
    (path := tmp_path / "a.txt").write_bytes(TEXT.encode("cp1252"))
    with pytest.warns(WorkbenchWarning, match="Windows-1252"):
        assert read_text(path, "test") == TEXT
    path.write_bytes('<?xml version="1.0" encoding="windows-1251"?>плечо'.encode("cp1251"))
    assert read_text(path, "test").endswith("плечо")


def test_missing_binary_and_huge_files_are_refused(tmp_path):
    with pytest.raises(WorkbenchError, match=r"robot file .*absent.*No such file"):
        read_text(tmp_path / "absent", "robot")
    (path := tmp_path / "book.xlsx").write_bytes(b"PK\3\4\0\0\xff\xfe data")
    with pytest.raises(WorkbenchError, match="not text"):
        read_text(path, "trajectory")
    with path.open("wb") as file:
        file.truncate(files.MAX_BYTES + 1)
    with pytest.raises(WorkbenchError, match="256 MB"):
        read_text(path, "trajectory")


def test_an_interrupted_write_leaves_the_old_file_alone(tmp_path):
    (path := tmp_path / "best.json").write_text("old")
    with pytest.raises(KeyboardInterrupt), write_atomically(path) as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_a_path_that_cannot_be_written_is_refused_on_entry(tmp_path):
    (tmp_path / "file").touch()
    for path in tmp_path, tmp_path / "file" / "inside":
        with pytest.raises(WorkbenchError, match="Cannot write"), write_atomically(path):
            pytest.fail("the block ran")


def test_the_next_write_deletes_what_a_killed_process_left_and_spares_a_live_one(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(files.tempfile, "tempdir", str(tmp_path))

    def die_while_writing():
        with write_atomically(tmp_path / "report.html"), files.scratch_folder() as scratch:
            (scratch / "frames").touch()
            os.kill(os.getpid(), signal.SIGKILL)

    (process := multiprocessing.get_context("fork").Process(target=die_while_writing)).start()
    process.join()
    assert len(list(tmp_path.iterdir())) == 2
    with write_atomically(tmp_path / "a"), write_atomically(tmp_path / "b"):
        pass
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a", "b"]
