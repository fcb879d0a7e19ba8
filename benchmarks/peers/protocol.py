"""What the peers' scripts share: their argument, their clock and their line of output."""

import argparse
import json
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager

DEGREE = 3


def size(meaning: str, default: int, least: int) -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("size", type=int, nargs="?", default=default, help=meaning)
    value: int = parser.parse_args().size
    if value < least:
        parser.error(f"size must be at least {least}")
    return value


def threads() -> int:
    return int(os.environ.get("OMP_NUM_THREADS", "").split(",")[0] or os.cpu_count() or 1)


class Clock:
    """Wall time by phase. Starting Python and importing the peer belong to none."""

    def __init__(self) -> None:
        self._seconds = {"assemble": 0.0, "solve": 0.0, "mesh": 0.0}

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        began = time.perf_counter()
        yield
        self._seconds[name] += time.perf_counter() - began

    def report(self, dofs: int, answer: float, solver: str) -> None:
        line = {"dofs": int(dofs), "answer": float(answer), **self._seconds, "solver": solver}
        print(json.dumps(line), flush=True)
