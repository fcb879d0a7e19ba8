"""The five examples of Antolin, Buffa and Coradello. `full` is false in the tests."""

import numpy as np

from benchmarks import series
from benchmarks.reproduce.curves import Check, Curve, Line, Mesh, Plot, Run, Study, run

ENERGY = "energy norm"
# By a separate solver, on 64 x 64 elements: the error and the bubbles' effectivity.
SMOOTH_PLATE = {3: (1.0041e-2, 2.21), 4: (1.5046e-4, 1.18), 5: (2.3687e-6, 2.17)}
ROOF_ENERGY = 42.370033
ROOF_DEFLECTION, ROOF_DEFLECTION_DIGITS = -0.206809, 0.5e-6 / 0.206809


def uniform(name: str, **keys) -> Run:
    return run(name, marking="uniform", **keys)


def error_and_estimate(solved: Run, p: int, slope: float | None = None) -> list[Line]:
    return [
        Line(f"error, p = {p}", solved.error, p - 3, slope=slope),
        Line(f"estimate, p = {p}", solved.estimate, p - 3, dashed=True),
    ]


def near(what: str, value: float, reference: float, share: float) -> Check:
    return Check(what, value, reference * (1 - share), reference * (1 + share))


def extremes(what: str, effectivities: np.ndarray, low: float, high: float) -> list[Check]:
    return [
        Check(f"{what}: least effectivity", effectivities.min(), low, high),
        Check(f"{what}: largest effectivity", effectivities.max(), low, high),
    ]


def optimal(what: str, rate: float, p: int) -> Check:
    """n^2 elements have (n + p)^2 dofs, so on coarse meshes a rate against sqrt(dofs) is high."""
    return Check(what, rate, 0.85 * (p - 1), 1.35 * (p - 1))


def smooth_plate(full: bool, degrees: tuple[int, ...] = (3, 4, 5)) -> Study:
    checks, panels = [], []
    for estimator, bounds in (("bubble", (0.7, 2.5)), ("residual", (10, 300))):
        plots = [
            Plot(f"Uniform, {estimator} estimator", ENERGY),
            Plot(f"Adaptive, {estimator} estimator", ENERGY),
            Plot(f"Adaptive, {estimator} estimator", "effectivity"),
        ]
        for p in degrees:
            keys, name = {"p": p, "estimator": estimator}, f"p = {p}, {estimator}"
            tabulated = estimator == "bubble"
            even = uniform("plate_smooth", max_dofs=5000 if full or tabulated else 1500, **keys)
            graded = run("plate_smooth", max_dofs=20_000 if full else 2600, **keys)
            for what in ("error", "estimate"):
                rate = getattr(even, what).last_halving()
                checks += [
                    Check(f"{name}: uniform rate against h, {what}", rate, p - 1.15, p - 0.85),
                    optimal(f"{name}: adaptive rate, {what}", getattr(graded, what).rate(), p),
                ]
            ratios = np.concatenate([even.effectivity.values, graded.effectivity.values])
            checks += extremes(name, ratios, *bounds)
            if tabulated:
                error, ratio = SMOOTH_PLATE[p]
                checks += [
                    near(f"{name}: error on 64 x 64", even.error.values[-1], error, 0.005),
                    near(f"{name}: effectivity there", even.effectivity.values[-1], ratio, 0.03),
                ]
            plots[0].lines.extend(error_and_estimate(even, p, p - 1))
            plots[1].lines.extend(error_and_estimate(graded, p, p - 1))
            plots[2].lines.append(Line(f"p = {p}", graded.effectivity, p - 3))
        panels += plots
    return Study(checks, panels)


def singular_plate(full: bool) -> Study:
    # Splitting elements in both directions cannot pass 2.6 on an edge singularity of this power.
    bounds = {3: (1.85, 2.4), 4: (2.2, 3.0)} | ({5: (2.2, 3.0)} if full else {})
    checks, plots = [], [Plot("Uniform", ENERGY), Plot("Adaptive", ENERGY)]
    meshes = []
    for p, (low, high) in bounds.items():
        even = uniform("plate_singular", p=p, max_dofs=20_000 if full else 1500)
        graded = run("plate_singular", p=p, max_dofs=10_500 if full else 1200)
        checks += [
            Check(f"p = {p}: uniform rate", even.error.rate(span=1), 1.2, 1.6),
            Check(f"p = {p}: adaptive rate", graded.error.rate(), low, high),
            *extremes(f"p = {p}", graded.effectivity.values, 0.7, 2.5),
        ]
        plots[0].lines.extend(error_and_estimate(even, p, 1.3 if p == max(bounds) else None))
        plots[1].lines.extend(error_and_estimate(graded, p, 2.6 if p == max(bounds) else None))
        meshes.append(Mesh(f"p = {p}", graded))
    return Study(checks, [*plots, meshes[0]])


def _point_load(name: str, force: float, value: float, floor: float, dofs: int, **runs) -> Study:
    """`runs` are the uniform one, and the adaptive ones by estimator."""
    errors = {
        key: solved.deflection_error("load_point", value, floor) for key, solved in runs.items()
    }
    checks = [
        Check(
            f"{key}: times more accurate than uniform at {dofs:,} dofs",
            errors["uniform"].at(dofs) / errors[key].at(dofs),
            100,
            1000,
        )
        for key in runs
        if key != "uniform"
    ]
    # The load's work gives the error: a(e, e) = F (w - w_h). Near the floor it is not known.
    gap, bubble = errors["bubble"], runs["bubble"]
    known = gap.values > 3 * floor
    ratios = (bubble.estimate.values / np.sqrt(force * abs(value) * gap.values))[known]
    checks += extremes("bubble", ratios, 0.2, 1.2)
    lines = [
        Line(key if key == "uniform" else f"adaptive, {key}", curve, k)
        for k, (key, curve) in enumerate(errors.items())
    ]
    effectivity = Line("bubble", Curve(gap.dofs[known], ratios), 1)
    panels = [
        Plot(f"{name}, p = 3", "relative error under the load", lines),
        Plot("Adaptive", "effectivity", [effectivity]),
        Mesh("Bubble estimator", bubble),
    ]
    return Study(checks, panels)


def plate_point(full: bool) -> Study:
    return _point_load(
        "Plate",
        force=1,
        value=-series.plate_under_point_load(),
        floor=0,
        dofs=2500,
        uniform=uniform("plate_point", max_dofs=20_000 if full else 5000),
        bubble=run("plate_point"),
        residual=run("plate_point", estimator="residual"),
    )


def roof_point(full: bool) -> Study:
    meshes = {"max_dofs": 60_000} if full else {"elements": 34, "max_iterations": 2}
    return _point_load(
        "Roof",
        force=1e5,
        value=ROOF_DEFLECTION,
        floor=ROOF_DEFLECTION_DIGITS,
        dofs=15_000,
        uniform=uniform("scordelis_point", **meshes),
        bubble=run("scordelis_point"),
    )


def pinned_roof(full: bool) -> Study:
    reference, dofs = (64, 20_000) if full else (20, 4000)
    finest = run("roof_pinned", p=8, elements=reference, max_iterations=1, max_dofs=20_000)
    miss = finest.results[0].energy / ROOF_ENERGY - 1
    checks = [Check("degree 8: relative error of the strain energy", miss, -1e-7, 1e-7)]
    plots = [Plot("Uniform", ENERGY), Plot("Adaptive", ENERGY)]
    for p in (3, 4):
        even = uniform("roof_pinned", reference=reference, p=p, max_dofs=dofs)
        graded = run("roof_pinned", reference=reference, p=p, max_dofs=dofs)
        checks += [
            optimal(f"p = {p}: uniform rate, error", even.error.rate(span=1), p),
            optimal(f"p = {p}: uniform rate, estimate", even.estimate.rate(span=1), p),
            # This curve is a staircase through the boundary layers, so all of it is fitted.
            optimal(f"p = {p}: adaptive rate, error", graded.error.rate(span=np.inf), p),
            *extremes(f"p = {p}", graded.effectivity.values, 0.7, 2.5),
        ]
        for plot, solved in zip(plots, (even, graded), strict=True):
            plot.lines.extend(error_and_estimate(solved, p, p - 1))
    if full:
        # A held right-angled corner stretches as r^k with 3 sin(k pi / 2) = k, so k = 1.63.
        beyond = uniform("roof_pinned", p=4, elements=16, max_dofs=60_000)
        corner = beyond.curve(lambda result: result.indicators[0])
        checks += [
            Check("p = 4, 128 x 128: rate against h, at a corner", corner.last_halving(), 1.5, 1.8),
            Check("p = 4, 128 x 128: of the estimate", beyond.estimate.last_halving(), 1.6, 2.5),
        ]
        lines = [Line("estimate", beyond.estimate, 1, dashed=True)]
        lines.append(Line("one corner's element", corner, 3, dashed=True, slope=1.63))
        plots.append(Plot("Uniform, p = 4, finer", ENERGY, lines))
    return Study(checks, [*plots, Mesh("p = 4", graded)])
