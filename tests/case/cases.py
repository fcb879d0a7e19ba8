"""Cases to start from, and ways to load them changed."""

import pytest

from hbkl.case import case_from_dict, load_case
from hbkl.errors import InputError

ROOF = """\
name: roof
model: shell
geometry: {type: cylinder, radius: 25, length: 50, angle: 80}
material:
  E: 4.32e8
  nu: 0.0
  thickness: 0.25
boundary:
  - {edge: [v0, v1], type: diaphragm}
  - {uv: [0, 0], fix: [y]}
  - {edge: [u0], type: simply_supported}
loads:
  - {type: point, uv: [0.5, 0.5], force: [0, -0.5, -100000]}
discretization: {p: 3, elements: [4, 4]}
adaptivity: {gamma: 0.5, max_iterations: 12, mark_neighbors: true}
probes:
  - {name: top, uv: [0.5, 0.5]}
"""
MATERIAL = {"E": 1000, "nu": 0.25, "thickness": 0.01}
SQUARE = {"type": "rectangle", "size": [1, 1]}
# Two squares side by side, joined along x = 1.
PAIR = [{**SQUARE, "name": "left"}, {**SQUARE, "name": "right", "origin": [1, 0]}]


def edited(text, *pairs):
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    return text


def load(folder, text=ROOF, *overrides):
    path = folder / "case.yaml"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return load_case(path, overrides)


def refusal(folder, text=ROOF, *overrides):
    """The message, with the file's name in place of its path."""
    with pytest.raises(InputError) as caught:
        load(folder, text, *overrides)
    return str(caught.value).replace(str(folder / "case.yaml"), "case.yaml")


def build(**keys):
    """A unit square as a shell, unless the keys say otherwise."""
    return case_from_dict({"geometry": SQUARE, "material": MATERIAL} | keys)


def refused(**keys):
    with pytest.raises(InputError) as caught:
        build(**keys)
    return str(caught.value)
