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


class Edit(io.RawIOBase):
    """A view of a file that keeps all writes in memory.

    HDF5 does not recover from a failed write, so it never gets to see the disk fill up.
    """

    def __init__(self, base: io.BufferedRandom) -> None:
        self._base = base
        self._position = 0
        self._size = base.seek(0, os.SEEK_END)
        self._writes: list[tuple[int, bytes]] = []

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._size)[whence]
        return self._position

    def truncate(self, size: int | None = None) -> int:
        self._size = self._position if size is None else size
        return self._size

    def write(self, buffer: memoryview) -> int:  # type: ignore[override]
        data = bytes(buffer)
        self._writes.append((self._position, data))
        self._position += len(data)
        self._size = max(self._size, self._position)
        return len(data)

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        start = self._position
        count = max(0, min(len(buffer), self._size - start))
        self._base.seek(start)
        data = bytearray(self._base.read(count).ljust(count, b"\0"))
        for offset, written in self._writes:
            low, high = max(offset, start), min(offset + len(written), start + count)
            if low < high:
                data[low - start : high - start] = written[low - offset : high - offset]
        memoryview(buffer).cast("B")[:count] = data
        self._position += count
        return count

    def apply(self, file: io.BufferedRandom) -> None:
        for offset, data in self._writes:
            file.seek(offset)
            file.write(data)
        file.truncate(self._size)
        file.flush()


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
