import fcntl
import os
import random
import shutil

import pytest

from hbkl.errors import OutputError
from hbkl.results.twin import TwinFile


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file"


@pytest.fixture
def twin(path):
    (path.parent / "scratch").mkdir()
    return TwinFile(path, path.parent / "scratch")


def append(twin, data):
    with twin.edit() as edit:
        edit.seek(0, os.SEEK_END)
        edit.write(data)
    twin.publish()


@pytest.mark.parametrize("links", [True, False])
def test_random_edits_appear_only_when_published(twin, path, links, monkeypatch):
    def refuse(*paths):
        raise PermissionError

    if not links:
        monkeypatch.setattr(os, "link", refuse)
    chance, model = random.Random(1), bytearray()
    for step in range(30):
        before = bytes(model)
        with twin.edit() as edit:
            for _ in range(3):
                at, data = chance.randint(0, len(model)), chance.randbytes(chance.randint(1, 9000))
                model[at : at + len(data)] = data
                edit.seek(at)
                edit.write(data)
            edit.seek(0)
            assert edit.read(len(model) + 5) == model
        assert not step or path.read_bytes() == before
        twin.publish()
        assert path.read_bytes() == model


def test_a_growing_file_is_copied_only_once(twin, monkeypatch):
    copies, copy = [], shutil.copyfile
    monkeypatch.setattr(shutil, "copyfile", lambda *paths: copies.append(copy(*paths)))
    for _ in range(20):
        append(twin, b"more")
    assert len(copies) == 1


def test_what_a_reader_has_open_never_changes(twin, path):
    for _ in range(3):
        append(twin, b"a")
    with path.open("rb", buffering=0) as reader:
        fcntl.flock(reader, fcntl.LOCK_SH)  # as HDF5 does
        for _ in range(4):
            append(twin, b"b")
        assert reader.read() == b"aaa"
    assert path.read_bytes() == b"aaabbbb"


def test_a_hard_linked_backup_never_changes(twin, path):
    append(twin, b"a")
    os.link(path, path.with_name("backup"))
    for _ in range(4):
        append(twin, b"b")
    assert path.with_name("backup").read_bytes() == b"a"


def test_a_failed_edit_leaves_no_trace(twin, path):
    for _ in range(3):
        append(twin, b"a")
    with pytest.raises(RuntimeError), twin.edit() as edit:
        edit.write(b"lost")
        raise RuntimeError
    append(twin, b"b")
    append(twin, b"c")
    assert path.read_bytes() == b"aaabc"


def test_a_file_that_is_swapped_midway_is_not_built_upon(twin, path):
    append(twin, b"a")
    path.with_name("other").write_bytes(b"other")
    path.with_name("other").replace(path)
    with pytest.raises(OutputError, match="another program replaced"):
        append(twin, b"b")
    assert path.read_bytes() == b"other"
