"""A file that grows by small edits and yet changes only atomically.

Two copies take turns. One carries the public name and is never written to. The other, the
spare, gets the edit it missed and the new one, and then the two swap by renaming. Every byte
is thus written twice, however long the file has become.
"""

import io
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hbkl.errors import OutputError
from hbkl.results.locks import OpenFiles

PAGE = 4096


class Edit(io.RawIOBase):
    """A view of a file that keeps all writes in memory.

    HDF5 does not recover from a failed write, so it never gets to see the disk fill up.
    """

    def __init__(self, base: io.BufferedRandom) -> None:
        self._base = base
        self._position = 0
        self._size = base.seek(0, os.SEEK_END)
        self._pages: dict[int, bytearray] = {}  # those that were written to

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._size)[whence]
        return self._position

    def truncate(self, size: int | None = None) -> int:
        self._size = self._position if size is None else size
        return self._size

    def write(self, buffer: memoryview) -> int:  # type: ignore[override]
        data = memoryview(buffer).cast("B")
        for number, there, here in self._advance(len(data)):
            page = self._pages[number] = self._page(number)
            page[there] = data[here]
        self._size = max(self._size, self._position)
        return len(data)

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        data = memoryview(buffer).cast("B")[: max(0, self._size - self._position)]
        for number, there, here in self._advance(len(data)):
            data[here] = self._page(number)[there]
        return len(data)

    def apply(self, file: io.BufferedRandom) -> None:
        for number, page in sorted(self._pages.items()):
            file.seek(number * PAGE)
            file.write(page)
        file.truncate(self._size)
        file.flush()

    def _advance(self, count: int) -> Iterator[tuple[int, slice, slice]]:
        """The next bytes page by page: its number, and their place in it and among themselves."""
        done = 0
        while done < count:
            number, start = divmod(self._position, PAGE)
            step = min(PAGE - start, count - done)
            yield number, slice(start, start + step), slice(done, done + step)
            done += step
            self._position += step

    def _page(self, number: int) -> bytearray:
        if (page := self._pages.get(number)) is None:
            self._base.seek(number * PAGE)
            page = bytearray(self._base.read(PAGE).ljust(PAGE, b"\0"))
        return page


class TwinFile:
    """Call `edit`, then `publish`. The first edit starts from an empty file."""

    def __init__(self, path: Path, scratch: Path) -> None:
        self._path = path
        self._spare, self._retired = scratch / "spare", scratch / "retired"
        self._readers = OpenFiles(scratch)
        self._public: tuple[int, ...] | None = None
        self._older: tuple[int, ...] | None = None  # the spare as we left it
        self._missed: Edit | None = None

    @contextmanager
    def edit(self) -> Iterator[Edit]:
        """Prepare the next version. Nobody sees it yet, and a failure loses nothing."""
        missed, self._missed = self._missed, None
        if not self._spare_is_usable():
            missed = None
        if missed is None:
            # Whoever still reads the old spare keeps it, nameless and unchanged.
            self._spare.unlink(missing_ok=True)
            if self._public is None:
                self._spare.touch()
            else:
                shutil.copyfile(self._path, self._spare)
        with self._spare.open("r+b") as file:
            if missed is not None:
                missed.apply(file)
            edit = Edit(file)
            yield edit
            edit.apply(file)
            os.fsync(file.fileno())
        self._missed, self._older = edit, None

    def publish(self) -> None:
        if self._public is not None:
            with suppress(OSError):  # without hard links, each edit starts from a copy
                os.link(self._path, self._retired)
        self._spare.replace(self._path)
        if self._retired.exists():
            self._retired.replace(self._spare)
            self._older = _stamp(self._spare)
        self._public = _stamp(self._path)

    def drop_spare(self) -> None:
        self._missed = None
        self._spare.unlink(missing_ok=True)

    def _spare_is_usable(self) -> bool:
        if self._public is None:
            return False
        now = _stamp(self._path)
        if now[0] != self._public[0]:
            raise OutputError(f"another program replaced {self._path} during the run")
        return (
            now == self._public
            and self._older is not None
            and _stamp(self._spare) == self._older
            and self._spare.stat().st_nlink == 1
            and not self._readers.hold(self._spare)
        )


def _stamp(path: Path) -> tuple[int, ...]:
    """Changes when a file is replaced or written to."""
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns
