"""The peers solve the right problems. `make bench` installs them; without that, these skip."""

import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PYTHON = ROOT / ".venv-peers/bin/python"


@pytest.mark.skipif(not PYTHON.exists(), reason="the peers are not installed")
@pytest.mark.parametrize(
    ("script", "size", "dofs", "reference", "tolerance"),
    [
        ("kratos_roof.py", 16, 3 * 19**2, -0.3005924566, 1e-4),
        ("nutils_roof.py", 16, 3 * 19**2, -0.3005924566, 1e-4),
        ("nutils_plate.py", 1, 11**2 + 5**2 - 1, -0.011600839772212, 2e-3),
    ],
)
def test_a_peer_prints_one_line_with_the_known_answer(script, size, dofs, reference, tolerance):
    command = [PYTHON, ROOT / "benchmarks/peers" / script, str(size)]
    environment = os.environ | {"OMP_NUM_THREADS": "1"}
    line = json.loads(subprocess.check_output(command, env=environment))
    assert line["dofs"] == dofs
    assert line["answer"] == pytest.approx(reference, rel=tolerance)
    assert min(line["assemble"], line["solve"], line["mesh"]) > 0
