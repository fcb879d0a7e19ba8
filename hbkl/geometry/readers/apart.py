"""Run a CAD library's reader in a process of its own.

These libraries print to standard output, keep global settings, and can crash on a damaged file.
"""

import os
import pickle
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from hbkl.errors import InputError
from hbkl.geometry.readers.contents import GeometryFile, printable


def read_apart(module: str, path: Path) -> GeometryFile:
    """Call `read(path)` of the module."""
    with TemporaryDirectory(prefix="hbkl-") as folder:
        answer = Path(folder, "answer")
        program = f"from {__name__} import serve; serve()"
        child = subprocess.run(
            [sys.executable, "-P", "-c", program, module, path, answer],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(p for p in sys.path if p)},
            check=False,
        )
        if child.returncode:
            last = child.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            cause = printable(last, 200) or f"status {child.returncode}"
            raise InputError(f"the CAD library failed on the file, which may be damaged ({cause})")
        result: GeometryFile | Exception = pickle.loads(answer.read_bytes())
    if isinstance(result, Exception):
        raise result
    return result


def serve() -> None:
    module, path, answer = sys.argv[1:]
    try:
        result = import_module(module).read(Path(path))
    except ImportError as error:
        result = InputError(f"the extra `cad` does not load ({error}): pip install 'hbkl[cad]'")
    except (InputError, OSError) as error:
        result = error
    Path(answer).write_bytes(pickle.dumps(result))
