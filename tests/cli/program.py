"""The `hbkl` program, called in this process or started as users start it."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager

from click.testing import CliRunner

from hbkl.cli import main

PROGRAM = [sys.executable, "-m", "hbkl"]
PATIENCE = 120  # seconds; only a fault ever waits this long


def call(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


@contextmanager
def started(*arguments, program=PROGRAM, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    quick = {"OMP_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": ""}
    options["env"] = os.environ | quick | options.get("env", {})
    with subprocess.Popen([*program, *map(str, arguments)], **options) as process:
        try:
            yield process
        finally:
            process.kill()


def ending(process):
    """The exit code and the rest of standard error."""
    error = process.communicate(timeout=PATIENCE)[1]
    assert "Traceback" not in error, error
    return process.returncode, error


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return value
