"""Models of several patches: cut shells against whole ones, and a re-entrant corner."""

from dataclasses import dataclass

import numpy as np

from benchmarks.reproduce.curves import Check, Line, Mesh, Plot, Run, Study, run
from benchmarks.reproduce.paper import ENERGY, error_and_estimate, extremes, uniform


@dataclass(frozen=True)
class Cut:
    """A shell cut along x = `x`, and along y = `y` on one `side` of that joint."""

    title: str
    whole: str
    keys: dict
    value: float | None  # at the probe; None where a solve of degree 8 must give it
    probe: str
    tolerance: float
    x: float
    y: float
    side: int
    band: float  # a twentieth of the span

    def deflection(self, solved: Run) -> float:
        return solved.results[-1].probes[self.probe].displacement[2]

    def share_near_joints(self, solved: Run) -> float:
        x, y, _ = solved.solution.sample(np.array([0.5])).position[:, 0].T
        along_x = (abs(y - self.y) < self.band) & (self.side * (x - self.x) > 0)
        return float(np.mean((abs(x - self.x) < self.band) | along_x))


_ROOF = "free_edge", 1e-5, -25 * np.sin(np.radians(10)), 21, 1, 2.5
_PARABOLOID = "tip", 1e-4, 0.07, -0.08, -1, 0.05
CUTS = {
    "roof": Cut("Scordelis-Lo", "scordelis_lo", {}, -0.3005924566, *_ROOF),
    "thin roof": Cut("Scordelis-Lo, t / 10", "scordelis_lo", {"thickness": 0.025}, None, *_ROOF),
    "paraboloid": Cut("Paraboloid", "paraboloid", {}, -9.3145e-5, *_PARABOLOID),
    "thin paraboloid": Cut(
        "Paraboloid, t / 10", "paraboloid", {"t": 0.001}, -6.3971e-3, *_PARABOLOID
    ),
}


def cut_shell(cut: Cut, full: bool) -> Study:
    dofs = 15_000 if full else 6500 if cut.keys else 3500
    keys = cut.keys | {"p": 4, "max_dofs": dofs, "max_iterations": 50}
    whole, pieces = run(cut.whole, elements=6, **keys), run(f"{cut.whole}_cut", **keys)
    value = cut.value or cut.deflection(run(cut.whole, p=8, elements=20, **cut.keys))
    error = cut.deflection(pieces) / value - 1
    common = min(whole.results[-1].dofs, pieces.results[-1].dofs)
    ratios = {
        # On coarse meshes the cut shell, with its extra rows of functions, is still catching up.
        "rate": (pieces.estimate.rate(5) / whole.estimate.rate(5), 0.8, 1.35 if full else 1.7),
        "estimate at equal dofs": (
            pieces.estimate.at(common) / whole.estimate.at(common),
            0.5,
            2.5,
        ),
        "share of elements near joints": (
            cut.share_near_joints(pieces) / cut.share_near_joints(whole),
            0.5,
            2,
        ),
    }
    checks = [Check(f"{cut.title}: relative error when cut", error, -cut.tolerance, cut.tolerance)]
    checks += [Check(f"{cut.title}: cut / whole, {key}", *ratio) for key, ratio in ratios.items()]
    lines = [
        Line("one patch", whole.estimate, 0),
        Line("three patches", pieces.estimate, 1, slope=3),
    ]
    return Study(checks, [Plot(f"{cut.title}, p = 4", "estimate", lines), Mesh(cut.title, pieces)])


def cut_shells(full: bool) -> Study:
    studies = [cut_shell(cut, full) for cut in CUTS.values()]
    checks = [check for study in studies for check in study.checks]
    return Study(checks, [study.panels[k] for k in range(2) for study in studies])


def l_shape(full: bool) -> Study:
    even = uniform("l_shape", max_dofs=15_000 if full else 1500)
    limits = {"max_dofs": 20_000, "max_iterations": 50} if full else {"max_iterations": 5}
    graded = run("l_shape", estimator="two_level", **limits)
    # Early on a level costs few dofs and gains much, so the rate comes down to 2 from above.
    rate, high = (graded.error.rate(2), 2.7) if full else (run("l_shape").error.rate(), 4)
    checks = [
        Check("uniform rate against h (Grisvard: 0.544)", even.error.last_halving(), 0.5, 0.6),
        Check("adaptive rate", rate, 1.85, high),
        *extremes("two_level", graded.effectivity.values, 0.7, 1.4),
    ]
    lines = [*error_and_estimate(graded, 3, 2), Line("error, uniform", even.error, 1, slope=0.54)]
    effectivity = Line("two_level", graded.effectivity, 0)
    panels = [Plot("L-shaped plate", ENERGY, lines), Plot("Adaptive", "effectivity", [effectivity])]
    return Study(checks, [*panels, Mesh("p = 3", graded)])
