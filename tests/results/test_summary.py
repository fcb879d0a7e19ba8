import numpy as np
import pytest

import hbkl
from tests.results.cases import CURVATURE, ROOF, THICKNESS, case, moments, summary_in


def test_the_error_bars_cover_the_true_errors(tmp_path):
    summary = hbkl.run(case(adaptivity={"tolerance": 5e-3}), tmp_path)
    assert summary == summary_in(tmp_path)
    assert (summary["status"], summary["satisfied"]) == ("converged", True)
    true_error = np.sqrt(1 - summary["energy"] / (CURVATURE**2 / 4))
    assert true_error <= summary["relative_error"] <= summary["tolerance"] == 5e-3
    probe = summary["probes"]["centre"]
    assert abs(probe["displacement"][2] - 1) <= probe["error"][2] < 1e-3


def test_a_goal_has_its_value_and_error(tmp_path):
    goal = {"probe": "centre", "component": "z", "tolerance": 1e-4}
    found = hbkl.run(case(adaptivity={"goal": goal}), tmp_path)["goal"]
    assert goal.items() <= found.items()
    assert abs(found["value"] - 1) <= found["relative_error"] <= 1e-4


def test_a_regular_peak_and_the_reactions_are_quoted(tmp_path):
    summary = hbkl.run(case(discretization={"p": 5, "elements": 4}), tmp_path)
    xx, yy, _ = moments(1, 0.5)
    stress = 6 / THICKNESS**2 * np.sqrt(xx**2 - xx * yy + yy**2)
    assert summary["peak_stress"]["von_mises"] == pytest.approx(stress, rel=1e-2)
    assert summary["probes"]["centre"]["von_mises"] == pytest.approx([stress, 0, stress], rel=1e-3)
    assert summary["singularities"] == []
    load, reactions = CURVATURE**2 * 8 / np.pi**2, summary["reactions"]
    assert reactions["applied"]["force"] == pytest.approx([0, 0, load])
    assert reactions["total"]["force"] == pytest.approx([0, 0, -load])
    assert reactions["entries"][0]["moment"] == pytest.approx([-load / 2, load, 0])
    assert any("deflection" in warning for warning in summary["warnings"])  # ten thicknesses


def test_a_singular_stress_is_located_and_withheld(tmp_path):
    summary = hbkl.run(case(ROOF, adaptivity={"max_iterations": 7}), tmp_path)
    assert summary["peak_stress"] is None
    (place,) = summary["singularities"]
    assert place["position"] == pytest.approx([0, 25, 25], abs=1e-9)
    under_load, elsewhere = summary["probes"].values()
    assert (under_load["singular"], elsewhere["singular"]) == (True, False)
    assert under_load["von_mises"] is under_load["bending_moment"] is None
    assert min(elsewhere["von_mises"]) > 0


def test_a_case_without_load_gives_zeros_and_says_why(tmp_path):
    summary = hbkl.run(case(loads=[]), tmp_path)
    assert summary["energy"] == summary["eta"] == 0
    assert sum("no load" in warning for warning in summary["warnings"]) == 1
