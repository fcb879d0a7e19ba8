"""Prints the tables of docs/accuracy.md, and fails if a bound does not hold."""

import argparse
import sys

import numpy as np

from benchmarks.trust.studies import (
    TOLERANCES,
    claims,
    dofs_for_far_probe,
    effectivities,
    point_load_errors,
)
from benchmarks.trust.truth import truth_of
from hbkl.case.shipped import shipped_cases

PAPER = "plate_smooth", "plate_singular", "plate_point", "roof_pinned", "scordelis_point"
BOUNDS = dict.fromkeys(PAPER, (0.8, 1.25)) | dict.fromkeys(
    ["morley", "paraboloid_thin"], (0.7, 1.4)
)
# These are cubic, or many patches, and get five times the dofs to reach their tolerances.
LARGER = {*PAPER, "pinched_cylinder_whole"} - {"plate_singular"}
FIRST_MESHES = {"one element": ["discretization.elements=1"], "as shipped": []}


def effectivity_table(names: list[str], dofs: int) -> bool:
    print("| case | p = 2 | p = 3 | p = 4 | p = 5 | cost |\n|---|---|---|---|---|---|")
    good = True
    for name in (name for name in BOUNDS if name in names):
        found, costs = zip(
            *(effectivities(name, p, truth_of(name).energy, dofs) for p in range(2, 6)), strict=True
        )
        low, high = BOUNDS[name]
        good &= all(low <= min(values) and max(values) <= high for values in found)
        cells = " | ".join(f"{min(values):.2f} to {max(values):.2f}" for values in found)
        print(f"| `{name}` | {cells} | {min(costs):.1f} to {max(costs):.1f} |", flush=True)
    return good


def tolerance_table(names: list[str], dofs: int) -> bool:
    print("| case | energy: tightest | worst | goal: tightest | worst | probe |")
    print("|---|---|---|---|---|---|")
    good, count = True, 0
    for name in names:
        truth, cells, shares = truth_of(name), [], [0.0]
        limit = 5 * dofs if name in LARGER else dofs
        for kind, doubt in zip(TOLERANCES, (truth.energy_doubt, truth.value_doubt), strict=True):
            runs = [
                c for mesh in FIRST_MESHES.values() for c in claims(name, kind, truth, limit, *mesh)
            ]
            for claim in runs:
                print(f"{name} {kind}: {claim}", file=sys.stderr, flush=True)
            met = [claim for claim in runs if claim.status == "converged"]
            worst = max((claim.error / claim.tolerance for claim in met), default=0)
            tightest = min((claim.tolerance for claim in met), default=None)
            unsure = "*" if tightest and doubt > tightest / 3 else ""
            cells += [f"{tightest:.0e}{unsure}", f"{worst:.2f}"] if tightest else ["none", ""]
            shares += [claim.probe_share for claim in met]
            good, count = good and worst <= 1, count + len(met)
        print(f"| `{name}` | {' | '.join(cells)} | {max(shares):.2f} |", flush=True)
    print(
        f"\n{count} runs converged. A star marks a true value known to less than a third of that."
    )
    return good


def rounding_table(names: list[str], dofs: int) -> bool:
    print("| p | dofs | relative error | worst against the best before it |\n|---|---|---|---|")
    good = True
    for p, limit in ((3, 80_000), (4, 40_000), (5, 20_000)):
        errors, size = point_load_errors(p, limit)
        drift = (errors / np.minimum.accumulate(errors)).max()
        good &= errors[-1] < 1e-9 and drift <= 10
        print(f"| {p} | {size:,} | {errors[-1]:.1e} | {drift:.2f} |", flush=True)
    return good


def goal_table(names: list[str], dofs: int) -> bool:
    weighted, plain = (dofs_for_far_probe(1e-5, goal, 30_000) for goal in (True, False))
    print(f"A far probe to 1e-5: {weighted} dofs with a goal, {plain or 'over 30000'} without.")
    return weighted is not None and 2 * weighted <= (plain or 30_000)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.trust", description=__doc__)
    parser.add_argument("names", nargs="*", default=list(shipped_cases()), help="shipped cases")
    every = effectivity_table, tolerance_table, rounding_table, goal_table
    tables = {table.__name__.removesuffix("_table"): table for table in every}
    parser.add_argument("--only", choices=list(tables))
    parser.add_argument("--dofs", type=int, default=4000, help="the limit of each run")
    given = parser.parse_args()
    good = [
        table(given.names, given.dofs) for k, table in tables.items() if given.only in (None, k)
    ]
    sys.exit(0 if all(good) else "A bound does not hold.")


if __name__ == "__main__":
    main()
