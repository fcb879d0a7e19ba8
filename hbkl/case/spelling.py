"""Keys and choices as people spell them."""

import re
import unicodedata
from collections.abc import Iterable

_VARIANTS = (
    ("isation", "ization"),
    ("neighbour", "neighbor"),
    ("centre", "center"),
    ("disk", "disc"),
    ("dörfler", "doerfler"),
    ("dorfler", "doerfler"),
)
# Words of the field that are too far from our key for a search by letters to find it.
_MEANINGS = {
    "E": "young youngs youngsmodulus youngmodulus modulus elasticmodulus emodulus",
    "nu": "poisson poissons poissonratio poissonsratio v ν",  # noqa: RUF001
    "thickness": "t h",
    "density": "rho",
    "p": "degree order",
    "elements": "mesh n nel divisions",
    "boundary": "supports support bc bcs constraints boundaryconditions",
    "discretization": "mesh",
    "clamped": "fixed encastre builtin",
    "pinned": "hinged",
    "edge": "side line",
    "surface": "distributed uniform area",
    "gravity": "selfweight weight",
    "xyz": "point position at location",
    "tolerance": "tol",
    "acceleration": "g",
    "path": "file filename",
    "radius": "r",
    "force": "value",
    "value": "force pressure moment",
}


def folded(word: object) -> str:
    """What remains of a word without its letter case, separators and regional spelling."""
    text = unicodedata.normalize("NFKC", str(word)).casefold().strip()
    text = text[:1] + re.sub(r"[\s_\-\u2010-\u2014]", "", text[1:])  # a first '-' is a sign
    for variant, standard in _VARIANTS:
        text = text.replace(variant, standard)
    return text


def match(word: object, known: Iterable[str]) -> str | None:
    wanted = folded(word)
    return next((name for name in known if folded(name) == wanted), None)


def closest(word: object, known: Iterable[str], cutoff: float = 0.65) -> str | None:
    from difflib import get_close_matches

    names = {folded(name): name for name in known}
    wanted = folded(word)[:100]
    for name in names.values():
        if wanted in _MEANINGS.get(name, "").split():
            return name
    return next((names[hit] for hit in get_close_matches(wanted, names, 1, cutoff)), None)


def advice(word: object, known: Iterable[str]) -> str:
    """The end of a message about a word that is not among the known ones."""
    names = list(known)
    if guess := closest(word, names):
        return f"did you mean {quoted(guess)}?"
    return f"choose from {listed(names)}" if names else "there is none to choose from"


def listed(names: Iterable[str], most: int = 20) -> str:
    words = list(names)
    return ", ".join(words[:most]) + (f" and {len(words) - most} more" if words[most:] else "")


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    if isinstance(value, dict):
        return "a set of keys"
    if isinstance(value, list | tuple):
        return f"a list of {len(value)}"
    if value is None:
        return "nothing"
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    text = str(value)
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"


def printable(text: str) -> str:
    """Text that cannot steer a terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
