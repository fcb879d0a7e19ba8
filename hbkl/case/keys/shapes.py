"""The keys of `geometry` and `material`."""

from collections.abc import Iterator
from typing import Annotated

from hbkl.case import limits
from hbkl.case.entry import Entry, key
from hbkl.case.keys.profiles import AXIS, DEGREE, NUMBERS, POINTS, PROFILE, Part
from hbkl.case.kinds import (
    NAME,
    NOT_NEGATIVE,
    NUMBER,
    POINT,
    POSITIVE,
    TEXT,
    Point,
    choice,
    integer,
    keys,
    many,
    number,
    one_or_row,
    row,
    typed,
)
from hbkl.case.mistakes import Mistake

Angles = float | tuple[float, float]
_ANGLES = one_or_row(
    number(0, 360, "(]"), row(NUMBER, "[start, end]", 2), "`[start, end]`, or the end alone"
)
_SIZE = row(POSITIVE, "[a, b]", 2)
_ROUND = "Range of angles about the z axis, from x towards y."


class Material(Entry):
    """A homogeneous, isotropic wall. Every patch needs `E`, `nu` and `thickness`."""

    E: Annotated[float | None, POSITIVE] = key("Young's modulus.", None)
    nu: Annotated[float | None, number(-1, 0.5, "(]")] = key("Poisson's ratio.", None)
    thickness: Annotated[float | None, POSITIVE] = key("Of the wall.", None)
    density: Annotated[float | None, NOT_NEGATIVE] = key("Mass per volume, for `gravity`.", None)


class Rotation(Entry):
    """A right-handed turn. Several are made in the order of the list."""

    axis: Annotated[Point, AXIS] = key("What to turn about.")
    angle: Annotated[float, NUMBER] = key("In degrees.")
    origin: Annotated[Point, POINT] = key("A point of the axis.", (0.0, 0.0, 0.0))


class Shape(Entry):
    """Each entry is scaled, then rotated, then translated.

    An entry that makes one patch gives it its `name`. An entry that makes several calls them
    `NAME.0`, `NAME.1` and so on (for a file, by their numbers in the file), and `NAME` means all
    of them. A patch is also known by its index in the whole model, counted from 0.
    """

    type: Annotated[str, TEXT] = key("The kind of entry.")
    name: Annotated[str | None, NAME] = key("What `patch` calls it; not digits alone.", None)
    scale: Annotated[
        float | Point | None,
        one_or_row(NUMBER, row(NUMBER, "[sx, sy, sz]", 3), "number or `[sx, sy, sz]`"),
    ] = key("Factors about the origin. The thickness is not scaled.", None)
    rotate: Annotated[tuple[Rotation, ...], many(keys(Rotation), "list")] = key("Turns.", ())
    translate: Annotated[Point | None, POINT] = key("A shift.", None)
    material: Annotated[Material | None, keys(Material)] = key(
        "Overrides keys of the top-level `material`.", None
    )


class Rectangle(Shape):
    """u runs along x, and v along y."""

    type: Annotated[str, choice("rectangle")] = "rectangle"
    size: Annotated[Point, _SIZE] = key("The sides along x and y.")
    origin: Annotated[Point, POINT] = key("The corner at (u, v) = (0, 0).", (0.0, 0.0, 0.0))


class Quad(Shape):
    """The bilinear surface between four points, which need not lie in a plane."""

    type: Annotated[str, choice("quad")] = "quad"
    corners: Annotated[tuple[Point, ...], row(POINT, "[P0, P1, P2, P3]", 4)] = key(
        "The points at (u, v) = (0, 0), (1, 0), (1, 1), (0, 1)."
    )


class Cylinder(Shape):
    """The axis is y. The arc is centred on +z, u runs round it towards +x, the normal outward."""

    type: Annotated[str, choice("cylinder")] = "cylinder"
    radius: Annotated[float, POSITIVE] = key("Of the mid-surface.")
    length: Annotated[float, POSITIVE] = key("v runs from y = 0 to here.")
    angle: Annotated[float, number(0, 360, "(]")] = key("The whole arc.", 360.0)


class Disc(Shape):
    """Centred on the origin in z = 0, with the normal +z.

    A whole disc is five patches: a square in the middle, then those towards +x, +y, -x and -y
    (u outward, v anticlockwise). Its rim is `edge: all`. A sector is one patch like the outer
    ones, whose side `u0` is a pole.
    """

    type: Annotated[str, choice("disc")] = "disc"
    radius: Annotated[float, POSITIVE] = key("Of the rim.")
    angles: Annotated[Angles, _ANGLES] = key(_ROUND, (0.0, 360.0))


class Annulus(Shape):
    """Centred on the origin in z = 0: u outward, v anticlockwise, the normal +z."""

    type: Annotated[str, choice("annulus")] = "annulus"
    inner_radius: Annotated[float, POSITIVE] = key("Side `u0`.")
    outer_radius: Annotated[float, POSITIVE] = key("Side `u1`.")
    angles: Annotated[Angles, _ANGLES] = key(_ROUND, (0.0, 360.0))


class Cone(Shape):
    """About the z axis: u anticlockwise, v upward, the normal outward."""

    type: Annotated[str, choice("cone")] = "cone"
    radius: Annotated[float, NOT_NEGATIVE] = key("At z = 0, side `v0`.")
    height: Annotated[float, POSITIVE] = key("Along z.")
    top_radius: Annotated[float, NOT_NEGATIVE] = key("At the top, side `v1`.", 0.0)
    angles: Annotated[Angles, _ANGLES] = key(_ROUND, (0.0, 360.0))


class Sphere(Shape):
    """Centred on the origin: u runs east, v north towards +z, the normal outward."""

    type: Annotated[str, choice("sphere")] = "sphere"
    radius: Annotated[float, POSITIVE] = key("Of the mid-surface.")
    longitude: Annotated[Angles, _ANGLES] = key(_ROUND, (0.0, 360.0))
    latitude: Annotated[tuple[float, float], row(number(-90, 90), "[south, north]", 2)] = key(
        "From the equator: `[0, 90]` is the upper half.", (-90.0, 90.0)
    )


class Paraboloid(Shape):
    """z = a x^2 + b y^2, with the normal upward.

    With `size` it lies over a rectangle: u along x, v along y. With `radius` it is round: u
    outward from the apex, v anticlockwise.
    """

    either = ("size", "radius")
    type: Annotated[str, choice("paraboloid")] = "paraboloid"
    a: Annotated[float, NUMBER] = key("The factor of x^2.")
    b: Annotated[float | None, NUMBER] = key("The factor of y^2. Default: `a`.", None)
    size: Annotated[Point | None, _SIZE] = key("The rectangle's sides.", None)
    origin: Annotated[Point | None, row(NUMBER, "[x, y]", 2)] = key(
        "The rectangle's corner at (u, v) = (0, 0). Default: the rectangle is centred.", None
    )
    radius: Annotated[float | None, POSITIVE] = key("Of a round paraboloid's rim.", None)
    angles: Annotated[Angles | None, _ANGLES] = key("With `radius`: a sector.", None)

    def faults(self) -> Iterator[Mistake]:
        if self.radius and self.b not in (None, self.a):
            yield Mistake(("b",), "a round paraboloid has b = a; stretch it with scale")
        if self.radius and self.origin:
            yield Mistake(("origin",), "this goes with size; move a round one with translate")
        if self.size and self.angles:
            yield Mistake(("angles",), "this goes with radius, not with size")


class Extrude(Shape):
    """A profile moved along a vector: u along the profile, v along the vector."""

    type: Annotated[str, choice("extrude")] = "extrude"
    profile: Annotated[tuple[Part, ...], PROFILE] = key("The curve to move.")
    vector: Annotated[Point, row(NUMBER, "[dx, dy, dz]", 3)] = key("Direction and length.")


class Revolve(Shape):
    """A profile turned about an axis: u along the profile, v right-handed round the axis."""

    type: Annotated[str, choice("revolve")] = "revolve"
    profile: Annotated[tuple[Part, ...], PROFILE] = key("The curve to turn.")
    axis: Annotated[Point, AXIS] = key("What to turn about.", (0.0, 0.0, 1.0))
    origin: Annotated[Point, POINT] = key("A point of the axis.", (0.0, 0.0, 0.0))
    angles: Annotated[Angles, _ANGLES] = key("Counted from where the profile lies.", (0.0, 360.0))


class Nurbs(Shape):
    """Any NURBS surface. Its knots may have any range; u and v still run from 0 to 1."""

    type: Annotated[str, choice("nurbs")] = "nurbs"
    degree: Annotated[
        int | tuple[int, int], one_or_row(DEGREE, row(DEGREE, "[pu, pv]", 2), "`[pu, pv]`")
    ] = key("Along u and v.")
    knots: Annotated[tuple[Point, Point], row(NUMBERS, "[[...], [...]]", 2)] = key(
        "Along u and v, with their repeats."
    )
    control_points: Annotated[tuple[Point, ...], POINTS] = key("Cartesian, u running fastest.")
    weights: Annotated[Point | None, NUMBERS] = key("One per point. Default: all 1.", None)


class File(Shape):
    """Patches from another program, in the file's order and in its own unit of length."""

    type: Annotated[str, choice("file")] = "file"
    path: Annotated[str, TEXT] = key("Relative to the case file.")
    patches: Annotated[
        tuple[int, ...] | None, many(integer(0, 1_000_000), "list of integers", 1, limits.PATCHES)
    ] = key("Which to take, counted from 0 as `hbkl geometry FILE` does. Default: all.", None)


SHAPE = typed(
    Rectangle,
    Quad,
    Cylinder,
    Disc,
    Annulus,
    Cone,
    Sphere,
    Paraboloid,
    Extrude,
    Revolve,
    Nurbs,
    File,
)
