"""Running hbkl and its peers, each in a process of its own."""

import json
import os
import subprocess
import sys
import time
import venv
from pathlib import Path
from statistics import median

PEERS = Path(__file__).parents[1] / "peers"
ENVIRONMENT = Path(".venv-peers")


def install_peers() -> None:
    stamp, wanted = ENVIRONMENT / "requirements.txt", (PEERS / "requirements.txt").read_text()
    if not stamp.exists() or stamp.read_text() != wanted:
        venv.create(ENVIRONMENT, with_pip=True)
        pip = ENVIRONMENT / "bin" / "pip"
        subprocess.run([pip, "install", "-q", "-r", PEERS / "requirements.txt"], check=True)
        stamp.write_text(wanted)


def ours(*arguments: object) -> list[object]:
    return [sys.executable, "-m", "benchmarks.speed.ours", *arguments]


def peer(script: str, size: int) -> list[object]:
    return [ENVIRONMENT / "bin" / "python", PEERS / f"{script}.py", size]


def hbkl(*arguments: object) -> list[object]:
    return [sys.executable, "-m", "hbkl", *arguments]


def once(command: list[object], threads: int = 1) -> dict:
    """What the process printed as JSON, and its whole time as `process`."""
    limits = dict.fromkeys(
        ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], str(threads)
    )
    environment = os.environ | limits
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    began = time.perf_counter()
    done = subprocess.run(list(map(str, command)), env=environment, capture_output=True, text=True)
    seconds = time.perf_counter() - began
    if done.returncode:
        sys.exit(f"{command} failed:\n{done.stderr}")
    return (json.loads(done.stdout) if done.stdout.startswith("{") else {}) | {"process": seconds}


def in_turn(repeats: int, *jobs: tuple[list[object], int]) -> list[dict]:
    """The medians of each command with its threads. Taking turns evens out the machine's moods."""
    rounds = [[once(*job) for job in jobs] for _ in range(repeats)]
    return [
        {
            key: median(run[key] for run in runs) if isinstance(value, float) else value
            for key, value in runs[0].items()
        }
        for runs in zip(*rounds, strict=True)
    ]
