"""The two studies: the effectivity of `two_level`, and runs that say "converged"."""

from dataclasses import dataclass, replace

import numpy as np

from benchmarks.trust.truth import Truth, shipped, true_error
from hbkl.adaptivity.records import Restart
from hbkl.adaptivity.settings import Goal
from hbkl.engine import Analysis

TOLERANCES = {"energy": (1e-1, 1e-2, 1e-3, 1e-4), "goal": (1e-2, 1e-3, 1e-4, 1e-5, 1e-6)}


def effectivities(name: str, p: int, energy: float, dofs: int) -> tuple[list[float], float]:
    """From 1,000 dofs on; and there, the estimate's time against assembly and solve."""
    overrides = f"discretization.p={p}", "discretization.elements=4"
    case = shipped(name, *overrides, estimator="two_level", max_dofs=dofs)
    found, estimating, solving = [], 0.0, 0.0
    for step in Analysis(case.problem, case.settings):
        if step.solution.dofs >= 1000:
            found.append(step.eta / true_error(step, energy))
            estimating += step.seconds["estimate"]
            solving += step.seconds["assemble"] + step.seconds["solve"]
    return found, estimating / solving


@dataclass(frozen=True)
class Claim:
    tolerance: float
    status: str
    dofs: int
    error: float  # true and relative
    bar: float  # what the run said of it
    probe_share: float  # the true error of the probe's displacement, against its error bar


def claims(name: str, kind: str, truth: Truth, dofs: int, *overrides: str) -> list[Claim]:
    """One run per tolerance, until one fails to converge. Each resumes the one before."""
    case, found, restart = shipped(name, *overrides, max_dofs=dofs), [], None
    for tolerance in TOLERANCES[kind]:
        goal = Goal(truth.probe, component=truth.component, tolerance=tolerance)
        wish = {"tolerance": tolerance} if kind == "energy" else {"goal": goal}
        analysis = Analysis(case.problem, replace(case.settings, **wish), restart)
        for step in analysis:
            restart = Restart(step.index, step.solution.space.cells)
        outcome, bar = analysis.outcome, analysis.outcome.error_bar
        miss = abs(step.probes[truth.probe].displacement[truth.component] - truth.value)
        if kind == "energy":
            error, said = (
                true_error(step, truth.energy) / np.sqrt(2 * truth.energy),
                bar.relative_error,
            )
        else:
            error, said = miss / abs(truth.value), bar.goal
        doubt = (truth.value_doubt + 1e-11) * abs(truth.value)
        share = miss / (bar.probes[truth.probe][truth.component] + doubt)
        found.append(Claim(tolerance, outcome.status, step.solution.dofs, error, said, share))
        if outcome.status != "converged":
            break
    return found
