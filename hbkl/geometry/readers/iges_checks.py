"""What an IGES file says and Open CASCADE passes over, so that a wrong shape would result."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from hbkl.arrays import Floats
from hbkl.errors import InputError
from hbkl.geometry.readers.text import numbers


class Parameters:
    """The file's own numbers, beside the model that Open CASCADE made of them."""

    def __init__(self, model: Any, records: Sequence[str]) -> None:
        self._model = model
        self._lines: dict[str, list[str]] = defaultdict(list)
        for record in records:
            if record[72] == "P":
                self._lines[record[64:72].strip().lstrip("0")].append(record[:64])

    def faults(self) -> Iterator[tuple[int, str]]:
        """The numbers of entities that cannot be trusted, with the reasons."""
        for number in range(1, self._model.NbEntities() + 1):
            entity = self._model.Entity(number)
            if entity.IsKind("IGESGeom_TrimmedSurface"):
                if entity.OuterBoundaryType() and not entity.HasOuterContour():
                    yield number, "its outline is missing"
            elif entity.IsKind("IGESGeom_Plane") and entity.FormNumber() < 0:
                yield number, "it is a hole, but the file does not say in which plane"
            elif entity.IsKind("IGESGeom_BSplineSurface") and not entity.IsPolynomial(True):
                # Open CASCADE replaces all weights by 1 if it dislikes one.
                count = entity.NbPolesU() * entity.NbPolesV()
                if self._after_knots(number, 0, count).min(initial=1) <= 0:
                    yield number, "its weights must be positive"

    def used_range(self, number: int) -> Floats | None:
        """The part (direction, start and end) of a spline surface in use, if not the whole."""
        entity = self._model.Entity(number)
        if entity.IsKind("IGESGeom_TrimmedSurface") and not entity.HasOuterContour():
            number = (int(self._numbers(number, 1, 2).sum()) + 1) // 2
            entity = entity.Surface()
        if entity is None or not entity.IsKind("IGESGeom_BSplineSurface"):
            return None
        nu, nv = entity.NbPolesU(), entity.NbPolesV()
        stated = self._after_knots(number, 4 * nu * nv, 4)
        if len(stated) < 4:
            return None
        start = entity.KnotU(0), entity.KnotV(0)
        end = entity.KnotU(nu - entity.DegreeU()), entity.KnotV(nv - entity.DegreeV())
        return _proper_part(stated.reshape(2, 2), np.column_stack([start, end]))

    def _after_knots(self, number: int, offset: int, count: int) -> Floats:
        surface = self._model.Entity(number)
        start = 10 + surface.NbKnotsU() + surface.NbKnotsV() + offset
        return self._numbers(number, start, start + count)

    def _numbers(self, number: int, start: int, end: int) -> Floats:
        header = self._model.GlobalSection()
        text = "".join(self._lines[str(2 * number - 1)]).partition(header.EndMark())[0]
        words = text.split(header.Separator())[start:end]
        try:
            return numbers(" ".join(word.strip() or "0" for word in words))
        except InputError:
            return np.empty(0)


def _proper_part(stated: Floats, whole: Floats) -> Floats | None:
    """Programs also write zeros here, 0 to 1 whatever the knots, or both starts before the ends."""
    margin = 1e-5 * np.diff(whole)  # the range is often printed with fewer digits than the knots
    if any((np.abs(reading - whole) <= margin).all() for reading in (stated, stated.T)):
        return None
    box = np.where(np.abs(stated - whole) <= margin, whole, stated)
    inside = (whole[:, 0] <= box[:, 0]) & (box[:, 0] < box[:, 1]) & (box[:, 1] <= whole[:, 1])
    return box if inside.all() else None
