"""Standard error during a run: plain lines in a log, and a live line below them on a terminal."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Protocol

from hbkl.cli.terminal import printable, say

if TYPE_CHECKING:
    from rich.console import Console
    from rich.spinner import Spinner

LOG_WIDTH = 200


class Screen(Protocol):
    @property
    def width(self) -> int: ...
    def line(self, text: str = "", style: str = "") -> None: ...
    def busy(self, text: str) -> None: ...


class Log:
    """Plain lines, for a file or a pipe."""

    width = LOG_WIDTH

    def __init__(self, write: Callable[[str], None]) -> None:
        self._write = write

    def line(self, text: str = "", style: str = "") -> None:
        self._write(text)

    def busy(self, text: str) -> None:
        """A log holds only what has happened."""


class Terminal:
    def __init__(self, console: "Console") -> None:
        from rich.live import Live
        from rich.spinner import Spinner

        self._console = console
        self._spinner = Spinner("dots" if console.encoding.startswith("utf") else "line")
        self._activity, self._since = "", time.monotonic()
        self.live = Live(
            console=console,
            get_renderable=self._render,
            transient=True,
            refresh_per_second=8,
            redirect_stdout=False,
        )

    @property
    def width(self) -> int:
        return int(self._console.width)

    def line(self, text: str = "", style: str = "") -> None:
        from rich.text import Text

        self._console.print(Text(printable(text), style))

    def busy(self, text: str) -> None:
        self._activity, self._since = printable(text), time.monotonic()
        self.live.refresh()  # a step can be shorter than the time between two refreshes

    def _render(self) -> "Spinner | str":
        from rich.text import Text

        if not self._activity:
            return ""
        seconds = time.monotonic() - self._since
        self._spinner.update(text=Text(f"{self._activity} ({seconds:.0f} s)", "dim"))
        return self._spinner


@contextmanager
def screen(quiet: bool) -> Iterator[Screen]:
    """Standard error, in the manner that suits it."""
    if quiet or sys.stderr is None or not sys.stderr.isatty():
        yield Log((lambda text: None) if quiet else say)
        return
    from rich.console import Console

    terminal = Terminal(Console(stderr=True, highlight=False))
    with terminal.live:
        yield terminal
