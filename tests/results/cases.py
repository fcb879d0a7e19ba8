"""Small cases with known answers, and checks of what a run leaves behind."""

import json
from pathlib import Path
from xml.etree import ElementTree

import h5py
import meshio
import numpy as np
import yaml

import hbkl

NU, THICKNESS = 0.3, 0.1
CURVATURE = np.pi**2 * (1 / 4 + 1)

# w = sin(pi x / 2) sin(pi y) on a plate whose bending stiffness is 1.
PLATE = {
    "name": "plate",
    "model": "plate",
    "geometry": {"type": "rectangle", "size": [2, 1]},
    "material": {"E": 12 * (1 - NU**2) / THICKNESS**3, "nu": NU, "thickness": THICKNESS},
    "boundary": [{"edge": "all", "type": "simply_supported"}],
    "loads": [{"type": "surface", "force": f"{CURVATURE**2} * sin(pi*x/2) * sin(pi*y)"}],
    "discretization": {"p": 3, "elements": [4, 3]},
    "adaptivity": {"max_iterations": 3},
    "probes": [{"name": "centre", "uv": [0.5, 0.5]}],
}

ROOF = {
    "name": "roof",
    "geometry": {"type": "cylinder", "radius": 25, "length": 50, "angle": 80},
    "material": {"E": 4.32e8, "nu": 0.0, "thickness": 0.25},
    "boundary": [{"edge": ["v0", "v1"], "type": "diaphragm"}, {"uv": [0, 0], "fix": ["y"]}],
    "loads": [{"type": "point", "uv": [0.5, 0.5], "force": [0, 0, -1e5]}],
    "discretization": {"p": 3, "elements": [4, 4]},
    "adaptivity": {"max_iterations": 3},
    "probes": [{"name": "load_point", "uv": [0.5, 0.5]}, {"name": "edge", "uv": [0, 0.5]}],
}


def creeping(iterations):
    """Settings under which the mesh grows by an element or two per iteration."""
    slow = {"marking": "doerfler", "gamma": 0.01, "mark_neighbors": False}
    return slow | {"max_iterations": iterations}


def deflection(x, y):
    return np.sin(np.pi * x / 2) * np.sin(np.pi * y)


def moments(x, y):
    """xx, yy and xy of `PLATE`."""
    w, twist = deflection(x, y), np.pi**2 / 2 * np.cos(np.pi * x / 2) * np.cos(np.pi * y)
    return np.pi**2 * (1 / 4 + NU) * w, np.pi**2 * (1 + NU / 4) * w, -(1 - NU) * twist


def case(base=PLATE, **keys):
    return hbkl.case_from_dict(base | keys)


def case_file(folder, base=PLATE, **keys):
    path = Path(folder) / "case.yaml"
    path.write_text(yaml.safe_dump(base | keys))
    return path


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in Path(folder).iterdir()}


def names(folder):
    return sorted(path.name for path in Path(folder).iterdir())


def summary_in(folder):
    return json.loads((Path(folder) / "summary.json").read_text())


def listed(pvd):
    return [step.get("file") for step in ElementTree.parse(pvd).iter("DataSet")]


def assert_whole(folder):
    """Every file in sight can be read, and they are of one run. Returns the iterations."""
    history = hbkl.read_history(folder)
    with h5py.File(folder / "history.h5") as file:
        assert len(file["iterations"]) == len(file["history/seconds/write"]) == len(history)
    for pvd in folder.glob("*.pvd"):
        assert all((folder / name).exists() for name in listed(pvd))
    for vtu in folder.glob("iter_*.vtu"):
        stored = history[int(vtu.stem[5:])]
        assert np.array_equal(meshio.read(vtu).cell_data["eta"][0], stored.indicators)
    if (folder / "summary.json").exists():
        summary = summary_in(folder)
        assert summary["energy"] == history[summary["iterations"] - 1].energy
    return len(history)


def assert_same_run(results, expected):
    results, expected = list(results), list(expected)
    assert [r.dofs for r in results] == [r.dofs for r in expected]
    for one, other in zip(results, expected, strict=True):
        assert np.array_equal(one.marked, other.marked)
        assert np.allclose([one.energy, one.eta], [other.energy, other.eta], rtol=1e-9, atol=0)
        assert list(one.probes) == list(other.probes)
        for name, values in other.probes.items():
            gap = one.probes[name].displacement - values.displacement
            assert np.linalg.norm(gap) <= 1e-9 * np.linalg.norm(values.displacement)
