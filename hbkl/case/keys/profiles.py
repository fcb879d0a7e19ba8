"""The keys of a `profile`: the curve that `extrude` and `revolve` sweep."""

from collections.abc import Iterator
from typing import Annotated, Any

from hbkl.case import limits
from hbkl.case.entry import Entry, Kind, key
from hbkl.case.kinds import NUMBER, POINT, TEXT, Point, choice, integer, many, number, row, typed
from hbkl.case.mistakes import Invalid, Mistake
from hbkl.case.parameters import Scope

_AXIS_NAME, _AXIS_VECTOR = choice("x", "y", "z"), row(NUMBER, "[ax, ay, az]", 3)


def _read_axis(written: object, scope: Scope) -> Point:
    if isinstance(written, str):
        name = _AXIS_NAME.read(written, scope)
        return tuple(float(name == axis) for axis in "xyz")
    vector: Point = _AXIS_VECTOR.read(written, scope)
    if max(map(abs, vector)) < 1 / limits.MAGNITUDE:
        raise Invalid("an axis must not be zero")
    return vector


AXIS = Kind(
    _read_axis,
    "`x`, `y`, `z` or a vector",
    lambda: {"anyOf": [_AXIS_NAME.schema(), _AXIS_VECTOR.schema()]},
)
DEGREE = integer(1, limits.GEOMETRY_DEGREE)
NUMBERS = many(NUMBER, "list of numbers", 2, limits.VALUES)
POINTS = many(POINT, "list of points", 2, limits.VALUES)


class Part(Entry):
    """A list of points, joined by straight lines, or a list of parts that follow each other."""

    type: Annotated[str, TEXT] = key("The kind of part.")


class Line(Part):
    """Straight lines from point to point."""

    type: Annotated[str, choice("line")] = "line"
    points: Annotated[tuple[Point, ...], POINTS] = key("Two or more.")


class Arc(Part):
    """Part of a circle: through three `points`, or from `start` round a `center`."""

    either = ("points", "center")
    type: Annotated[str, choice("arc")] = "arc"
    points: Annotated[tuple[Point, ...] | None, row(POINT, "[start, between, end]", 3)] = key(
        "Three points of the arc.", None
    )
    center: Annotated[Point | None, POINT] = key("Of the circle.", None)
    start: Annotated[Point | None, POINT] = key("With `center`: where the arc starts.", None)
    angle: Annotated[float | None, number(-360, 360)] = key("With `center`: the turn.", None)
    axis: Annotated[Point | None, AXIS] = key("With `center`: the turn's axis. Default: z.", None)

    def faults(self) -> Iterator[Mistake]:
        for name in ("start", "angle", "axis"):
            if self.points and getattr(self, name) is not None:
                yield Mistake((name,), "this goes with center, not with points")
            elif self.center and name != "axis" and getattr(self, name) is None:
                yield Mistake((name,), "this key is missing")


class Curve(Part):
    """Any NURBS curve."""

    type: Annotated[str, choice("nurbs")] = "nurbs"
    degree: Annotated[int, DEGREE] = key("Of the curve.")
    knots: Annotated[Point, NUMBERS] = key("With their repeats.")
    control_points: Annotated[tuple[Point, ...], POINTS] = key("Cartesian.")
    weights: Annotated[Point | None, NUMBERS] = key("One per point. Default: all 1.", None)


_PARTS = many(typed(Line, Arc, Curve), "points or parts", 1)


def _read_profile(written: object, scope: Scope) -> Any:
    if isinstance(written, list) and written and isinstance(written[0], list):
        return (Line.model_construct(points=POINTS.read(written, scope)),)
    return _PARTS.read(written, scope)


PROFILE = Kind(
    _read_profile,
    _PARTS.words,
    lambda: {"anyOf": [POINTS.schema(), _PARTS.schema()]},
    _PARTS.models,
)
