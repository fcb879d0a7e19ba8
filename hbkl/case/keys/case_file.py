"""The top level of a case file."""

from typing import Annotated

from hbkl.case import limits
from hbkl.case.entry import Entry, Kind, key
from hbkl.case.keys.actions import LOAD, Force, Load, Support
from hbkl.case.keys.method import Adaptivity, Discretization, Output, Reference
from hbkl.case.keys.places import Joint, Probe
from hbkl.case.keys.quantities import Expectation
from hbkl.case.keys.shapes import SHAPE, Material, Shape
from hbkl.case.kinds import NAME, POSITIVE, SCALAR, Value, choice, keys, many, one_or_row, row

# They are read before everything else, since any other value may use them.
_PARAMETERS = Kind(
    lambda written, scope: dict(scope.values),
    "names with values",
    lambda: {"type": "object", "additionalProperties": SCALAR.schema()},
)
_EXACT = one_or_row(SCALAR, row(SCALAR, "[ux, uy, uz]", 3), "expression or `[ux, uy, uz]`")


class CaseFile(Entry):
    """A plate or a shell with its supports and loads, and how to solve it."""

    name: Annotated[str | None, NAME] = key("Names the results. Default: the file's stem.", None)
    model: Annotated[str, choice("shell", "plate")] = key(
        "A plate lies in a plane z = constant, and only its deflection along z is unknown.", "shell"
    )
    parameters: Annotated[dict[str, Value], _PARAMETERS] = key(
        "Numbers and expressions to use by name, such as `{q: 90, L: 50}`.", dict
    )
    geometry: Annotated[tuple[Shape, ...], many(SHAPE, "list", 1, limits.PATCHES)] = key(
        "The mid-surface."
    )
    joints: Annotated[tuple[Joint, ...], many(keys(Joint), "list")] = key(
        "Hinges, and patches that touch without being joined.", ()
    )
    joint_tolerance: Annotated[float | None, POSITIVE] = key(
        "The widest gap, as a length, across which patches are joined. Default: from the "
        "model's size.",
        None,
    )
    material: Annotated[Material | None, keys(Material)] = key(
        "Of every patch that does not override it.", None
    )
    boundary: Annotated[tuple[Support, ...], many(keys(Support), "list")] = key("Supports.", ())
    loads: Annotated[tuple[Load, ...], many(LOAD, "list")] = key(
        "A case with no load and no prescribed motion gets a warning.", ()
    )
    discretization: Annotated[Discretization, keys(Discretization)] = key(
        "Degree and first mesh.", Discretization.model_construct
    )
    adaptivity: Annotated[Adaptivity, keys(Adaptivity)] = key(
        "How to refine, and when to stop.", Adaptivity.model_construct
    )
    probes: Annotated[tuple[Probe, ...], many(keys(Probe), "list")] = key("Points to watch.", ())
    exact: Annotated[Force | None, _EXACT] = key(
        "The exact deflection of a plate, or displacement of a shell: gives the true error.", None
    )
    reference: Annotated[Reference | None, keys(Reference)] = key(
        "Gives the true error where there is no `exact`.", None
    )
    expect: Annotated[tuple[Expectation, ...], many(keys(Expectation), "list")] = key(
        "Known answers, for `hbkl verify`.", ()
    )
    output: Annotated[Output, keys(Output)] = key("The result files.", Output.model_construct)
