"""What can be said of a run once its loop has ended."""

import numpy as np

from hbkl.adaptivity.corners import coincide
from hbkl.adaptivity.records import Outcome, Status
from hbkl.adaptivity.singularities import find_singularities, largest_stress
from hbkl.adaptivity.theory import theory_warnings
from hbkl.adaptivity.verdict import Verdict
from hbkl.errors import InputError


def outcome_of(last: Verdict, status: Status, reason: str, warnings: list[str]) -> Outcome:
    solved, settings, problem = last.solved, last.settings, last.solved.problem
    probes = {name: problem.position(spot) for name, spot in settings.probes.items()}
    peak, size = largest_stress(solved)
    singularities = find_singularities(solved, last.sites, list(probes.values()), peak.value / 4)
    places = [np.array(singularity.position) for singularity in singularities]
    spoilt = any(np.linalg.norm(place - peak.position) <= size for place in places)
    return Outcome(
        status,
        reason,
        satisfied=status == "converged" or not any(settings.tolerances),
        error_bar=last.error_bar(),
        peak=None if spoilt else peak,
        singularities=singularities,
        singular_probes=tuple(
            name for name, at in probes.items() if any(coincide(problem, at, x) for x in places)
        ),
        warnings=(*warnings, *theory_warnings(solved, settings.tolerance)),
    )


def check_goal(first: Verdict) -> None:
    """Refuses to chase a stress that has no finite value."""
    goal, problem = first.settings.goal, first.solved.problem
    if goal is None or goal.quantity == "displacement":
        return
    position = problem.position(first.settings.probes[goal.probe])
    for found in find_singularities(first.solved, first.sites, [position], np.inf):
        if coincide(problem, position, np.array(found.position)):
            raise InputError(
                f"adaptivity.goal: probe {goal.probe} lies at a {found.cause}, where the stress "
                "grows without bound; move the probe, or ask for a displacement"
            )
