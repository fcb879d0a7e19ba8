"""The base of the case's pydantic models, and the kinds of value that their keys take.

A key's kind reads its value, and also describes it for the JSON Schema and the reference page.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field, PrivateAttr, ValidationError
from pydantic_core import core_schema

from hbkl.case.expression import Expression
from hbkl.case.mistakes import Invalid, Mistake
from hbkl.case.parameters import Scope
from hbkl.case.spelling import advice, closest, folded, quoted

Schema = dict[str, Any]


@dataclass
class _Reading:
    scope: Scope
    values: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Kind:
    """Marks a field, as in `Annotated[float, NUMBER]`."""

    read: Callable[[Any, Scope], Any]
    words: str
    schema: Callable[[], Schema]
    models: tuple[type["Entry"], ...] = ()

    def __get_pydantic_core_schema__(self, source: object, handler: object) -> Any:
        return core_schema.with_info_plain_validator_function(self._validate)

    def __get_pydantic_json_schema__(self, schema: object, handler: object) -> Schema:
        return self.schema()

    def _validate(self, written: object, info: Any) -> Any:
        reading = info.context or _Reading(Scope())
        try:
            value = reading.values[info.field_name] = self.read(written, reading.scope)
        except Invalid as invalid:
            if invalid.remains is not None:
                reading.values[info.field_name] = invalid.remains
            raise
        return value


def key(description: str, default: Any = ...) -> Any:
    if callable(default):
        return Field(default_factory=default, description=description)
    return Field(default, description=description)


class Entry(BaseModel):
    # A model's validator is built when a case first uses it, which keeps the start short.
    model_config = ConfigDict(frozen=True, defer_build=True, extra="forbid")

    either: ClassVar[tuple[str, ...]] = ()  # keys of which exactly one must be given
    _unread: frozenset[str] = PrivateAttr(frozenset())

    @property
    def unread(self) -> frozenset[str]:
        """The keys that are wrong. Only an entry on the way to an error has any."""
        return self._unread

    def faults(self) -> Iterable[Mistake]:
        """What is wrong between keys, each of which is right on its own."""
        return ()

    @classmethod
    def read(cls, written: object, scope: Scope) -> Self:
        if not isinstance(written := {} if written == "" else written, Mapping):
            example = ", ".join(list(cls.model_fields)[:4])
            raise Invalid(f"expected keys with values ({example}, ...), not {quoted(written)}")
        given, found, meant = cls._sort_keys(written)
        reading = _Reading(scope)
        unread = meant | {str(mistake.path[0]) for mistake in found}
        chosen = [name for name in cls.either if name in given]
        if cls.either and len(chosen) != 1 and (chosen or not meant.intersection(cls.either)):
            only = f", not {' and '.join(chosen)} together" if chosen else ""
            found.append(Mistake((), f"give {' or '.join(cls.either)}{only}"))
            unread.update(cls.either)
        try:
            entry = cls.model_validate(given, context=reading)
        except ValidationError as failure:
            entry = cls.model_construct(**reading.values)
            for error in failure.errors(include_url=False, include_input=False):
                unread.add(name := str(error["loc"][0]))
                if isinstance(cause := error.get("ctx", {}).get("error"), Invalid):
                    found += cause.under(name)
                elif name not in meant:
                    found.append(Mistake((name,), "this key is missing"))
        if not unread:
            found += entry.faults()
            unread = {str((*mistake.path, "")[0]) for mistake in found}
        if not unread:
            return entry
        invalid = Invalid(found)
        entry._unread, invalid.remains = frozenset(unread), entry
        raise invalid

    @classmethod
    def _sort_keys(cls, written: Mapping[str, Any]) -> tuple[Schema, list[Mistake], set[str]]:
        """The known keys' values, the mistakes, and the keys that misspelt ones stand for."""
        names = {folded(name): name for name in cls.model_fields}
        given: Schema = {}
        found, meant, spelt = [], set(), dict[str, str]()
        for word, value in written.items():
            if (name := names.get(folded(word))) is None:
                if not folded(word).startswith(".") and not word.startswith(("x-", "$schema")):
                    found.append(Mistake((word,), f"unknown key; {advice(word, names.values())}"))
                    meant.add(closest(word, names.values()) or word)
            elif spelt.setdefault(name, word) != word:
                found.append(Mistake((word,), f"duplicate key: it is {quoted(spelt[name])} again"))
            elif value is not None:
                given[name] = value
        return given, found, meant


_Entry = TypeVar("_Entry", bound=Entry)


def sound(entries: Iterable[_Entry | None]) -> Iterator[tuple[int, _Entry]]:
    """The entries without a mistake, each with its index."""
    return ((k, entry) for k, entry in enumerate(entries) if entry and not entry.unread)


def plain(value: object) -> Any:
    """A validated value as YAML can hold it."""
    if isinstance(value, Entry):
        items = ((name, getattr(value, name)) for name in type(value).model_fields)
        return {name: plain(item) for name, item in items if item not in (None, (), {})}
    if isinstance(value, dict):
        return {name: plain(item) for name, item in value.items()}
    if isinstance(value, tuple):
        return [plain(item) for item in value]
    return value.text if isinstance(value, Expression) else value
