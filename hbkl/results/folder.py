"""A run's output folder. Each file in it is whole at every moment."""

import os
import re
import shutil
import tempfile
import time
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import h5py

from hbkl.case import Case
from hbkl.errors import OutputError
from hbkl.interrupts import uninterrupted
from hbkl.results import layout
from hbkl.results.history import HISTORY
from hbkl.results.locks import claimed
from hbkl.results.names import file_name
from hbkl.results.report.files import remove_figures
from hbkl.results.result import Result
from hbkl.results.summary import Summary, to_json
from hbkl.results.twin import TwinFile
from hbkl.results.vtk import collection, vtu_name, write_vtu

SUMMARY = "summary.json"
REPORT = "report.html"
SCRATCH = ".hbkl-scratch-"


def pvd_name(case_name: str) -> str:
    return file_name(case_name) + ".pvd"


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    """Reports a failure of the file system as the user's problem with `path`."""
    try:
        yield
    except OSError as error:
        in_the_way = isinstance(error, FileExistsError)
        cause = "it is not a folder" if in_the_way else error.strerror or str(error)
        raise OutputError(f"cannot write to {path}: {cause}") from error


@contextmanager
def open_folder(path: Path, case: Case) -> Iterator["Folder"]:
    with ExitStack() as stack:
        with writing_to(path), uninterrupted():
            stack.enter_context(claimed(path))
            for left_by_a_killed_run in path.glob(SCRATCH + "*"):
                shutil.rmtree(left_by_a_killed_run, ignore_errors=True)
            scratch = Path(tempfile.mkdtemp(prefix=SCRATCH, dir=path))
            stack.callback(shutil.rmtree, scratch, ignore_errors=True)
            folder = Folder(path, scratch, case)
        yield folder


class Folder:
    """Files are made in `scratch` and renamed into place. Nothing changes before `add`."""

    def __init__(self, path: Path, scratch: Path, case: Case) -> None:
        self._path, self._scratch, self._case = path, scratch, case
        self._history = TwinFile(path / HISTORY, scratch)
        self._steps: list[int] = []  # the iterations that have a VTU file
        self._writing: dict[int, float] = {}
        self.summary: Summary | None = None  # of the unfinished run on disk

    def add(self, result: Result, summary: Summary, earlier: Sequence[Result] = ()) -> float:
        """Store an iteration and return the seconds it took. A resumed run brings `earlier`."""
        began, first = time.perf_counter(), self.summary is None
        missing = [old for old in earlier if not _is_ours(self._path / vtu_name(old.index))]
        staged = [self._stage_vtu(each) for each in (*missing, result)]
        with uninterrupted():
            with self._history.edit() as edit, h5py.File(edit, "w" if first else "r+") as file:
                if first:
                    layout.write_start(file, self._case, result)
                for each in (*earlier, result):
                    layout.write_iteration(file, each)
                self._writing[result.index] = time.perf_counter() - began
                layout.write_progress(file, summary, self._writing)
            if first:
                self._remove_earlier_run(keep={vtu_name(old.index) for old in earlier})
            # In this order, a VTU file never lies beside the history of another run.
            self._history.publish()
            for path in staged:
                path.replace(self._path / path.name)
            self.summary = summary
            self._steps += [each.index for each in (*earlier, result)]
            pvd = pvd_name(self._case.name)
            self._write(pvd, collection(self._steps) + _signature(pvd))
            self._write(SUMMARY, to_json(summary))
        self._writing = {result.index: time.perf_counter() - began}
        return self._writing[result.index]

    def finish(self, summary: Summary) -> None:
        with uninterrupted():
            # On a full disk, the file that did not fit gives back the room for these.
            for unfinished in self._scratch.glob("*.vtu"):
                unfinished.unlink()
            try:
                with self._history.edit() as edit, h5py.File(edit, "r+") as file:
                    layout.write_progress(file, summary, self._writing)
                self._history.publish()
            except OSError:
                self._history.drop_spare()
                if summary["status"] in ("failed", "interrupted"):
                    self._write(SUMMARY, to_json(summary))
                raise
            self._history.drop_spare()
            self._write(SUMMARY, to_json(summary))
            self.summary = None  # a signal that was held back until now changes nothing

    def _stage_vtu(self, result: Result) -> Path:
        path = self._scratch / vtu_name(result.index)
        write_vtu(path, result, linear=self._case.data.output.cells == "linear")
        sign(path)
        return path

    def _write(self, name: str, text: str) -> None:
        staged = self._scratch / "text"
        staged.write_bytes(text.encode())
        staged.replace(self._path / name)

    def _remove_earlier_run(self, keep: set[str]) -> None:
        """The lists go first, so that none of them ever names a missing file."""
        (self._path / SUMMARY).unlink(missing_ok=True)
        if _is_ours(self._path / REPORT):
            remove_figures(self._path / REPORT)
        names = [path.name for path in self._path.iterdir()]
        for pattern in (r".*\.pvd", r"iter_\d+\.vtu", re.escape(REPORT)):
            for name in names:
                if re.fullmatch(pattern, name) and name not in keep and _is_ours(self._path / name):
                    (self._path / name).unlink()


def sign(path: Path) -> None:
    """Marks a file as part of this run, so that the next run may remove it."""
    with path.open("ab") as file:
        file.write(_signature(path.name).encode())


def _signature(name: str) -> str:
    """The last line of hbkl's XML files. It does not fit a copy under another name."""
    return f"<!-- hbkl {zlib.crc32(os.fsencode(name)):08x} -->\n"


def _is_ours(path: Path) -> bool:
    signature = _signature(path.name).encode()
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                file.seek(-len(signature), os.SEEK_END)
                return file.read() == signature
    return False
