"""`--vary KEY=V1,V2,...`: the lists of a sweep, and their product."""

import itertools
import math
from collections.abc import Sequence

from hbkl.errors import InputError

MOST_MEMBERS = 100_000


def combinations(options: Sequence[str]) -> list[dict[str, str]]:
    """Every choice of one value per key. The last key changes fastest."""
    lists: dict[str, list[str]] = {}
    for option in options:
        key, equals, text = (part.strip() for part in option.partition("="))
        values = _split(text)
        if not (key and equals and values and all(values)):
            raise InputError(
                f"--vary {option}: write KEY=V1,V2,... with every bracket and quote closed, "
                "such as discretization.p=3,4,5"
            )
        if key.casefold() in map(str.casefold, lists):
            raise InputError(f"--vary {key} is given twice; put all its values in one list")
        lists[key] = list(dict.fromkeys(values))
    if (count := math.prod(map(len, lists.values()))) > MOST_MEMBERS:
        raise InputError(f"the sweep has {count:,} members; the limit is {MOST_MEMBERS:,}")
    return [dict(zip(lists, row, strict=True)) for row in itertools.product(*lists.values())]


def _split(text: str) -> list[str]:
    """Cut at the commas outside brackets and quotes. Nothing, if one is left open."""
    values, start, depth, quote = [], 0, 0, ""
    for at, character in enumerate(text):
        if quote:
            quote = "" if character == quote else quote
        elif character in "'\"" and text[:at].rstrip()[-1:] in ("", *",:[{"):
            quote = character
        elif character in "([{":
            depth += 1
        elif character in ")]}":
            depth -= 1
        elif character == "," and depth == 0:
            values.append(text[start:at].strip())
            start = at + 1
    return [] if depth or quote else [*values, text[start:].strip()]
