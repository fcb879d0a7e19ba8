"""The faces of a STEP or IGES model, checked against the entities that they come from.

Open CASCADE carries on past what it cannot read: it drops a face, or a hole, without raising.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from OCP.BRep import BRep_Tool
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_SOLID, TopAbs_VERTEX
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS

from hbkl.errors import InputError
from hbkl.geometry.construct import transformed
from hbkl.geometry.nurbs import Patch
from hbkl.geometry.readers.contents import Face, GeometryFile, printable
from hbkl.geometry.readers.occ_faces import face_patch, is_unbounded, parts

# Patterns for the names of entity classes.
_FACE = re.compile(
    r"StepShape_(AdvancedFace|FaceSurface)$|IGESSolid_Face$|IGESGeom_(Trimmed|Bounded)Surface$"
)
_SURFACE = re.compile(r"(StepGeom|IGESGeom)_(?!CurveOn|Surface[CP]).*Surface|IGESGeom_Plane$")
_COLLECTION = re.compile(r"StepShape_GeometricSet$|IGESBasic_(.*Group|SubfigureDef)")
_FRAMEWORK = re.compile(
    r"Shell|Solid(Brep)?$|BrepWith|GeometricSet|Shape(Definition)?Representation|Placement"
    r"|Transformation|LengthUnit|UnitAssigned|MappedItem|IGESBasic_(.*Group|.*Subfigure)"
)


@dataclass(frozen=True)
class Entities:
    """A loaded model. Entities go by their numbers, from 1."""

    kinds: dict[int, str]
    parents: Callable[[int], list[int]]
    label: Callable[[int], str]

    def faces_above(self, number: int) -> set[int]:
        """The faces that the entity is, or is part of."""
        found, seen, stack = set(), {number}, [number]
        while stack:
            current = stack.pop()
            if self.is_face(current):
                found.add(current)
                continue
            fresh = set(self.parents(current)) - seen
            seen |= fresh
            stack.extend(fresh)
        return found

    def is_face(self, number: int) -> bool:
        """A face proper, or a surface that stands for itself."""
        kind = self.kinds[number]
        if _FACE.match(kind) or not _SURFACE.match(kind):
            return bool(_FACE.match(kind))
        above = [self.kinds[parent] for parent in self.parents(number)]
        if any(_FACE.match(name) or _SURFACE.match(name) for name in above):
            return False
        return any(map(_COLLECTION.match, above)) or (kind.startswith("IGES") and not above)


def contents(
    reader: Any, label: Callable[[int, Any], str], unit: str | None, millimetres: float
) -> GeometryFile:
    """Transfer a loaded file. `label` names an entity, given its number and itself.

    Open CASCADE converts to millimetres; this is undone, `millimetres` being the file's unit.
    """
    session = reader.WS()
    model = session.Model()
    # The binding finds no entity by its handle, so identity in Python does; the list keeps it.
    items = [model.Value(k) for k in range(1, model.NbEntities() + 1)]
    numbers = {id(item): k for k, item in enumerate(items, 1)}
    table = session.Graph().SharingTable()
    entities = Entities(
        {k: item.DynamicType().Name() for k, item in enumerate(items, 1)},
        lambda k: list(table.Value(k)),
        lambda k: printable(label(k, items[k - 1])),
    )
    damage = _damage(entities, _load_faults(model), framework=True)
    reader.TransferRoots()
    transfer, shape = session.TransferReader(), reader.OneShape()
    damage = _damage(entities, _transfer_faults(transfer), framework=False) | damage
    faces, untraced, seen = [], 0, set[int]()
    skipped: Counter[str] = Counter()
    for face in map(TopoDS.Face, parts(shape, TopAbs_FACE)):
        source = transfer.EntityFromShapeResult(face.Located(TopLoc_Location()), 1)
        source = source or transfer.EntityFromShapeResult(face, -1)
        sources = entities.faces_above(numbers[id(source)]) if id(source) in numbers else set()
        seen |= sources
        untraced += not sources
        name = entities.label(min(sources)) if sources else ""
        if faults := [damage[k] for k in sources if k in damage]:
            faces.append(Face(name, None, faults[0]))
        elif BRep_Tool.Surface_s(face) is None:
            skipped["mesh"] += 1
        elif is_unbounded(face):
            skipped["unbounded surface"] += 1
        else:
            faces.append(Face.attempt(name, partial(_patch, face, millimetres)))
    lost = [k for k in entities.kinds if k not in seen and entities.is_face(k)]
    if len(lost) > untraced:
        reason = "Open CASCADE makes no face of it"
        faces += [Face(entities.label(k), None, damage.get(k, reason)) for k in lost]
    skipped["curve"] += len(list(parts(shape, TopAbs_EDGE, TopAbs_FACE)))
    skipped["point"] += len(list(parts(shape, TopAbs_VERTEX, TopAbs_EDGE)))
    return GeometryFile(tuple(faces), unit, +skipped, len(list(parts(shape, TopAbs_SOLID))))


def _patch(face: Any, millimetres: float) -> Patch:
    return transformed(face_patch(face), 1 / millimetres)


def _load_faults(model: Any) -> Iterator[tuple[int, str]]:
    for number in range(1, model.NbEntities() + 1):
        check = model.Check(number, True)
        for k in range(1, check.NbFails() + 1 if check else 0):
            # Many programs leave out names and misuse display attributes, which shape nothing.
            if not re.search(r"\((name|description)\)|Directory Entry", check.CFail(k)):
                yield number, check.CFail(k)


def _transfer_faults(transfer: Any) -> Iterator[tuple[int, str]]:
    checks = transfer.TransientProcess().CheckList(True)
    checks.Start()
    while checks.More():
        if checks.Number() > 0 and checks.Value().NbFails():
            yield checks.Number(), checks.Value().CFail(1)
        checks.Next()


def _damage(
    entities: Entities, faults: Iterator[tuple[int, str]], framework: bool
) -> dict[int, str]:
    """Why each face cannot be trusted. A fault in what places or gathers faces spoils them all."""
    reasons: dict[int, str] = {}
    for number, fault in faults:
        cause = f"{entities.label(number)} is damaged: {printable(fault, 120)}"
        faces = entities.faces_above(number)
        for face in faces:
            reasons.setdefault(face, cause)
        near = [number, *entities.parents(number)]
        if "Point" not in entities.kinds[number] and "Direction" not in entities.kinds[number]:
            near = [number]
        if framework and not faces and any(_FRAMEWORK.search(entities.kinds[k]) for k in near):
            raise InputError(cause)
    return reasons
