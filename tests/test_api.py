"""The public interface, used as docs/api.md uses it."""

import re
from pathlib import Path

import numpy as np
import pytest

import hbkl
from tests.results.cases import THICKNESS, case, deflection, moments, names

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="module")
def halves():
    """The plate in two patches, finely solved."""
    left = {"type": "rectangle", "size": [1, 1], "name": "left"}
    geometry = [left, left | {"name": "right", "translate": [1, 0, 0]}]
    return next(
        hbkl.iterate(case(geometry=geometry, discretization={"p": 6, "elements": 6}, probes=[]))
    )


def test_every_public_name_exists_and_is_in_the_manual():
    manual = (ROOT / "docs/api.md").read_text()
    for name in hbkl.__all__:
        assert getattr(hbkl, name) and re.search(rf"`(hbkl\.)?{name}\b", manual), name
    assert not hasattr(hbkl, "Analysis")


def test_the_manuals_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scope = {}
    for code in re.findall(r"```python\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.S):
        exec(code, scope)
    assert scope["centre"].displacement[2] == pytest.approx(-1.265319087e-3, rel=1e-4)


def test_iterating_is_lazy_and_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    loop = hbkl.iterate(case())
    with pytest.raises(hbkl.HbklError, match="before the first result"):
        _ = loop.summary
    assert next(loop).index == 0
    assert loop.summary["status"] == "running"
    assert [result.index for result in loop] == [1, 2]
    assert (loop.summary["status"], list(loop), names(tmp_path)) == ("max_iterations", [], [])


@pytest.mark.parametrize(
    "place",
    [{"xyz": [1.3, 0.2, 0]}, {"uv": [0.3, 0.2], "patch": 1}, {"uv": (0.3, 0.2), "patch": "right"}],
)
def test_values_at_any_point(halves, place):
    values = halves.at(**place)
    xx, yy, xy = moments(1.3, 0.2)
    top = 6 / THICKNESS**2 * np.array([xx, yy, 0, xy, 0, 0])
    assert values.position == pytest.approx([1.3, 0.2, 0])
    assert values.displacement == pytest.approx([0, 0, deflection(1.3, 0.2)], rel=1e-6)
    assert values.stress == pytest.approx(np.array([-top, 0 * top, top]), rel=1e-4)


@pytest.mark.parametrize(
    ("place", "message"),
    [
        ({}, "either uv or xyz"),
        ({"uv": [0.5, 0.5]}, "needs a patch"),
        ({"uv": [0.5, 1.5], "patch": 0}, "outside"),
        ({"uv": [0.5, 0.5], "patch": "top"}, "has left, right"),
        ({"xyz": [1, 0.5, 3]}, "3 away from the surface"),
        ({"xyz": [1, np.nan, 0]}, "3 finite numbers"),
    ],
)
def test_a_wrong_point_is_refused(halves, place, message):
    with pytest.raises(hbkl.InputError, match=message):
        halves.at(**place)
