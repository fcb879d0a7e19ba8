"""STEP files, through Open CASCADE."""

import re
import sys
from dataclasses import replace
from io import BytesIO
from math import isclose
from pathlib import Path
from typing import Any

from OCP.IFSelect import IFSelect_RetDone
from OCP.STEPConstruct import STEPConstruct_UnitContext
from OCP.STEPControl import STEPControl_Reader

from hbkl.errors import InputError
from hbkl.geometry.readers.contents import GeometryFile, unit_name
from hbkl.geometry.readers.occ_model import Dialect, contents
from hbkl.geometry.readers.text import read_text


def read(path: Path) -> GeometryFile:
    text = read_text(path).strip()
    code = re.sub(r"'[^']*'|/\*.*?(?:\*/|\Z)", "", text, flags=re.S)
    if not code.lstrip().upper().startswith("ISO-10303-21"):
        raise InputError("not a STEP file: it does not start with ISO-10303-21")
    if "END-ISO-10303-21" not in text[-10_000:].upper():
        raise InputError("the file is cut short: END-ISO-10303-21 is missing")
    ids = re.findall(r"(#\d+)\s*=", code)
    if missing := set(re.findall(r"#\d+", code)) - set(ids):
        # Often harmless. But if Open CASCADE crashes on it, `read_apart` quotes this line.
        print(f"entity {min(missing)} is used but missing", file=sys.stderr, flush=True)
    reader = STEPControl_Reader()
    if reader.ReadStream("file", BytesIO(text.encode() + b"\n")) != IFSelect_RetDone:
        raise InputError("the file breaks the syntax of STEP")
    model = reader.WS().Model()

    def label(number: int, entity: Any) -> str:
        name = entity.Name() if hasattr(entity, "Name") else None
        words = [ids[number - 1] if len(ids) == model.NbEntities() else f"entity {number}"]
        given = name.ToCString() if name is not None else ""
        return " ".join(words + ([given] if given.strip().upper() not in ("", "NONE") else []))

    units = _units(model)
    found = contents(reader, Dialect(label), units[0] if units else None)
    if len(units) > 1:
        others = ", ".join(map(unit_name, units[1:]))
        found = replace(found, remarks=(f"parts in {others} are converted to {found.unit}",))
    return found


def _units(model: Any) -> list[float]:
    """The distinct units of length of the shapes, in millimetres, in the file's order."""
    units: list[float] = []
    for number in range(1, model.NbEntities() + 1):
        entity = model.Value(number)
        if not entity.IsKind("StepShape_ShapeRepresentation"):
            continue
        context = entity.ContextOfItems()
        if hasattr(context, "GlobalUnitAssignedContext"):
            context = context.GlobalUnitAssignedContext()
        if hasattr(context, "NbUnits"):
            factors = STEPConstruct_UnitContext()
            factors.ComputeFactors(context)
            if factors.LengthDone() and not any(isclose(factors.LengthFactor(), u) for u in units):
                units.append(factors.LengthFactor())
    if units and min(units) <= 0:
        raise InputError("the file's unit of length is not positive")
    return units
