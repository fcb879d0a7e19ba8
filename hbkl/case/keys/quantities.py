"""The keys of `goal` and `expect`, which both name one value of the results."""

from collections.abc import Iterator
from typing import Annotated, Self, get_args

from hbkl.adaptivity.settings import Quantity
from hbkl.case.entry import Entry, Kind, key
from hbkl.case.kinds import NUMBER, SHARE, TEXT, choice
from hbkl.case.mistakes import Invalid, Mistake
from hbkl.case.parameters import Scope
from hbkl.case.spelling import folded, listed, match, quoted

QUANTITIES: tuple[str, ...] = get_args(Quantity)
_VECTOR, _TENSOR = ("x", "y", "z"), ("xx", "yy", "zz", "xy", "yz", "xz")
_SYMBOLS = {"u": "displacement", "n": "membrane_force", "m": "bending_moment"}
_FACES = "von_mises_top, von_mises_middle or von_mises_bottom"
_COMPONENT = Kind(
    TEXT.read,
    "`x`, `y`, `z`; `xx`, `yy`, `zz`, `xy`, `yz`, `xz`",
    lambda: {"enum": [*_VECTOR, *_TENSOR]},
)


def _quantity(*names: str) -> Kind:
    plain = choice(*names)

    def read(written: object, scope: Scope) -> str:
        if folded(written) == "vonmises":
            raise Invalid(f"say which face: {_FACES}")
        if folded(written) == "stress":
            raise Invalid("say which face: stress_top, stress_middle or stress_bottom")
        return str(plain.read(written, scope))

    return Kind(read, plain.words, plain.schema)


def _components(quantity: str) -> tuple[str, ...]:
    if quantity == "displacement":
        return _VECTOR
    return () if quantity == "energy" or quantity.startswith("von_mises") else _TENSOR


class Watched(Entry):
    quantity: Annotated[str, _quantity(*QUANTITIES)] = key(
        "What is measured. Top is the normal's side.", "displacement"
    )
    component: Annotated[str | None, _COMPONENT] = key(
        "In global axes. Default: `z` of a displacement. A von Mises stress has none.", None
    )

    @property
    def index(self) -> int:
        """The component's place among x y z, or xx yy zz xy yz xz; 0 where there is none."""
        return _components(self.quantity).index(self.component) if self.component else 0

    @classmethod
    def read(cls, written: object, scope: Scope) -> Self:
        entry = super().read(written, scope)
        quantity, component = entry._meaning()
        return entry.model_copy(update={"quantity": quantity, "component": component})

    def _meaning(self) -> tuple[str, str | None]:
        """A component may also name its quantity: uz, m_xx, stress_top.xx, von_mises_top."""
        quantity, word = self.quantity, folded(self.component or "").replace(".", "")
        for prefix, named in {**{folded(q): q for q in QUANTITIES}, **_SYMBOLS}.items():
            if word.startswith(prefix) and not word.removeprefix(prefix).strip("xyz"):
                if "quantity" not in self.model_fields_set or named == quantity:
                    quantity, word = named, word.removeprefix(prefix)
                break
        choices = _components(quantity)
        if word in ("", "w") and quantity == "displacement":
            return quantity, "z"
        if (component := match("".join(sorted(word)), choices)) or not (word or choices):
            return quantity, component
        if word.startswith("vonmises"):
            cause = f"von Mises stress is a quantity: write quantity: {_FACES}"
        elif not choices:
            cause = f"{quantity} has no components"
        else:
            cause = f"{quantity} has the components {listed(choices)}"
            cause += f", not {quoted(self.component)}" if word else ": name one"
            if "quantity" not in self.model_fields_set:
                cause += f"; for others, set quantity to one of {listed(QUANTITIES[1:])}"
        raise Invalid(cause, "component")


class Goal(Watched):
    """Refine for one value at a probe, in place of the energy norm."""

    probe: Annotated[str, TEXT] = key("The probe's name.")
    tolerance: Annotated[float | None, SHARE] = key(
        "Stop at this relative error of the value. Without it, the goal only steers.", None
    )


class Expectation(Watched):
    """A value that `hbkl verify` compares with the last iteration's."""

    quantity: Annotated[str, _quantity(*QUANTITIES, "energy")] = key(
        "What is measured: at a probe, or the strain `energy`.", "displacement"
    )
    probe: Annotated[str | None, TEXT] = key("The probe's name; none for `energy`.", None)
    value: Annotated[float, NUMBER] = key("The expected value; not zero.")
    tolerance: Annotated[float, SHARE] = key("The relative difference allowed.", 1e-3)
    source: Annotated[str | None, TEXT] = key("Where the value comes from.", None)

    def faults(self) -> Iterator[Mistake]:
        if self.quantity == "energy" and self.probe:
            yield Mistake(("probe",), "the energy is that of the whole model, and has no probe")
        if self.quantity != "energy" and not self.probe:
            yield Mistake(("probe",), "this key is missing; only quantity: energy has none")
        if self.value == 0:
            yield Mistake(("value",), "a relative tolerance needs a value other than zero")
