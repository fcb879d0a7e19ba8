"""IGES files, through Open CASCADE."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from OCP.IFSelect import IFSelect_RetDone
from OCP.IGESControl import IGESControl_Reader
from OCP.Interface import Interface_Static

from hbkl.errors import InputError
from hbkl.geometry.readers.contents import GeometryFile
from hbkl.geometry.readers.iges_checks import Parameters
from hbkl.geometry.readers.occ_model import Dialect, contents
from hbkl.geometry.readers.text import read_text

_RECORD = re.compile(r"(.*)([SGDPT])([ \d]{0,6}\d)")
# Entity types.
_MESH = (134, 136, 138, 146, 148)
_CSG = range(150, 185)
_NOTES = range(202, 231)


def read(path: Path) -> GeometryFile:
    # The lengths of strings and lines count bytes, unless the program counted letters.
    text = read_text(path, "latin-1")
    if any(len(line.rstrip()) > 80 for line in text.split("\n") if not line.isascii()):
        text = read_text(path)
    records = _records(text)
    reader = IGESControl_Reader()
    # By default knots are removed, and the shape changed, to make splines smoother.
    Interface_Static.SetIVal_s("read.iges.bspline.continuity", 0)
    with TemporaryDirectory(prefix="hbkl-") as folder:
        mended = Path(folder, "mended.igs")
        mended.write_text("\n".join(records) + "\n", encoding="ascii", errors="replace")
        if reader.ReadFile(str(mended)) != IFSelect_RetDone:
            raise InputError("the file breaks the syntax of IGES")
    model = reader.IGESModel()
    header = model.GlobalSection()
    parameters = Parameters(model, records)
    dialect = Dialect(_label, list(parameters.faults()), parameters.used_range, _is_hidden)
    found = contents(reader, dialect, header.UnitValue())
    others = Counter(_unread(model.Entity(k)) for k in range(1, model.NbEntities() + 1))
    del others[""]
    if found.unit == "inch" and not re.search(r"[24]HIN", _section(records, "G").upper()):
        found = replace(found, unit=None)  # the default of a header that is blank or out of step
    remarks = found.remarks
    if header.Scale() not in (0, 1):
        remarks += (f"the file's model scale of {header.Scale():g} is not applied",)
    return replace(found, skipped=Counter(found.skipped) + others, remarks=remarks)


def _section(records: list[str], letter: str) -> str:
    return "".join(record[:72].rstrip() for record in records if record[72] == letter)


def _is_hidden(entity: Any) -> bool:
    return bool(entity.BlankStatus())


def _unread(entity: Any) -> str:
    """The kind of an entity of which Open CASCADE makes no shape, or nothing."""
    kind = entity.TypeNumber()
    if kind in _NOTES:
        return "annotation"
    if kind in _CSG:
        return "solid without faces"
    if kind in _MESH:
        return "finite element entity"
    return f"entity of type {kind}" if kind and entity.IsKind("IGESData_UndefinedEntity") else ""


def _label(number: int, entity: Any) -> str:
    name = entity.NameValue().ToCString().strip() if entity.HasName() else ""
    return f"D{2 * number - 1} {name}".strip()


def _records(text: str) -> list[str]:
    """The file's lines in their standard 80 columns, or an InputError if some are missing."""
    text = text.strip("\n")
    lines = text.split("\n") if "\n" in text else re.findall(r".{1,80}", text)
    records: list[str] = []
    counts: Counter[str] = Counter()
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        match = _RECORD.fullmatch(line.rstrip()) if len(line) < 200 else None
        if not match and not records:
            raise InputError("not an IGES file in the usual text form of 80 columns")
        if not match:
            fault = "the file is cut short" if number == len(lines) else "not an IGES record"
            raise InputError(f"line {number}: {fault}")
        data, section = match[1], match[2]
        counts[section] += 1
        if section == "P":
            data = _parameter_data(data, number)
        elif section == "D" and len(data) != 72:
            raise InputError(f"line {number}: a directory entry must have 80 columns")
        records.append(f"{data[:72]:72}{section}{match[3].strip():>7}")
        if section == "T":
            stated = dict(re.findall(r"([DP]) *(\d+)", data))
            for name, count in stated.items():
                if int(count) > counts[name]:
                    raise InputError(
                        f"lines are missing: section {name} has {counts[name]} of {int(count)}"
                    )
            return records
    raise InputError("the file is cut short: its terminate section is missing")


def _parameter_data(data: str, number: int) -> str:
    """Some programs let the data run past column 64, where readers stop."""
    match = re.fullmatch(r"(.*?) *(\d{1,7})", data)
    if not match or (len(data) == 72 and data[64] in " 0"):
        return data
    values = match[1] if "H" in match[1] else match[1].replace(" ", "")
    if len(values) > 64:
        raise InputError(f"line {number}: the parameter data run past column 64")
    return f"{values:64}{match[2]:>8}"
