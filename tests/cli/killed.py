"""Runs `hbkl run CASE` again and again, killed before its first, second, ... change on disk.

    python killed.py CASE TEMPLATE FOLDER

Run N starts from a copy of TEMPLATE and leaves FOLDER/N. The last one is not killed.
"""

import itertools
import os
import shutil
import signal
import sys

import hbkl
from hbkl.cli import main


def run_until(change, case, folder):
    changes = itertools.count()

    def watch(event, arguments):
        if event in ("os.rename", "os.link", "os.remove") and next(changes) == change:
            os.kill(os.getpid(), signal.SIGKILL)

    sys.addaudithook(watch)
    main(["run", case, "-o", folder, "--quiet"])


if __name__ == "__main__":
    case, template, parent = sys.argv[1:]
    list(hbkl.iterate(hbkl.load_case(case)))  # its late imports then serve all the forks
    for change in itertools.count():
        folder = shutil.copytree(template, f"{parent}/{change:03d}")
        if not (child := os.fork()):
            run_until(change, case, folder)
        if (code := os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])) != -signal.SIGKILL:
            sys.exit(code)
