"""Serialise models and candidates. They are graphs, so each part is one entry, which refers to earlier entries.

Unpacking makes only the classes that are listed here.
"""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import fields, is_dataclass
from enum import Enum
from functools import partial
from itertools import chain
from operator import attrgetter
from typing import Any, NamedTuple

from msgspec import Struct
from msgspec.structs import astuple

from ownership.findings import warning
from ownership.ir import operations, types
from ownership.ir.units import Function
from ownership.simulate import model
from ownership.symbolic import faults, ledger, ranges, state, terms
from ownership.symbolic.state import PLAIN_NEEDS, Need
from ownership.symbolic.terms import CALLER_VISIBLE, Term, Zero, new_symbol

_MODULES = (warning, operations, types, model, faults, ledger, ranges, state, terms)
_SCALARS = frozenset({type(None), bool, int, float, str})


class _Form(NamedTuple):
    """How to take the values of one class apart, and how to put them together again."""

    parts: Callable[[Any], Iterable[object]]
    made_of: Callable[[list[Any]], object]


class Graphs:
    """The codec. An entry is a scalar, or a list: the tag of a class, and the entry numbers of the parts."""

    def __init__(self, functions: Mapping[str, Function]) -> None:
        forms = dict(_plain_forms()) | {
            tuple: _Form(iter, tuple),
            list: _Form(iter, list),
            set: _Form(_in_order, set),
            frozenset: _Form(_in_order, frozenset),
            dict: _Form(lambda mapping: chain(mapping, mapping.values()), _dictionary),
            Function: _Form(lambda function: [function.name], lambda parts: functions[parts[0]]),
            Need: _Form(astuple, lambda parts: PLAIN_NEEDS.get(need := Need(*parts), need)),
            Term: _Form(_parts_of_term, _term),
            Zero: _Form(attrgetter("source", "birth", "is_pointer"), lambda parts: Zero(*parts)),
        }
        self._writers = {kind: (tag, form.parts) for tag, (kind, form) in enumerate(forms.items())}
        self._makers = [form.made_of for form in forms.values()]

    def pack(self, value: object) -> bytes:
        entries = _Entries(self._writers)
        entries.number_of(value)
        return json.dumps(entries.written, separators=(",", ":"), check_circular=False).encode()

    def unpack(self, data: bytes) -> Any:
        makers = self._makers
        values: list[object] = []
        for entry in json.loads(data):
            values.append(makers[entry[0]]([values[number] for number in entry[1:]]) if type(entry) is list else entry)
        return values[-1]


class _Entries:
    """The entries written so far. Equal parts share one, so the bytes do not depend on which were one object."""

    def __init__(self, writers: Mapping[Any, tuple[int, Callable[[Any], Iterable[object]]]]) -> None:
        self.written: list[object] = []
        self._writers = writers
        self._by_content: dict[object, int] = {}
        self._by_identity: dict[int, int] = {}
        self._alive: list[object] = []  # or their identities could be used again

    def number_of(self, part: object) -> int:
        if (number := self._by_identity.get(id(part))) is not None:
            return number
        content: object
        if (kind := type(part)) in _SCALARS:
            entry, content = part, (kind, part)
        else:
            tag, parts = self._writers[kind]
            entry = (tag, *map(self.number_of, parts(part)))
            content = (kind, part) if kind is Term else entry
        number = self._by_identity[id(part)] = self._by_content.setdefault(content, len(self.written))
        self._alive.append(part)
        if number == len(self.written):
            self.written.append(entry)
        return number


def _plain_forms() -> Iterator[tuple[type, _Form]]:
    classes = (value for module in _MODULES for value in vars(module).values() if isinstance(value, type))
    for kind in (kind for kind in classes if kind.__module__.startswith("ownership.")):
        if issubclass(kind, Enum):
            yield kind, _Form(lambda member: [member.value], partial(_called, kind))
        elif issubclass(kind, tuple):
            yield kind, _Form(iter, partial(tuple.__new__, kind))
        elif issubclass(kind, Struct):
            yield kind, _Form(astuple, partial(_called, kind))
        elif is_dataclass(kind):
            yield kind, _Form(attrgetter(*(field.name for field in fields(kind))), partial(_called, kind))


def _called(kind: type, parts: list[Any]) -> object:
    return kind(*parts)


def _in_order(members: set[object]) -> Iterable[object]:
    return sorted(members, key=_sort_key) if len(members) > 1 else members


def _sort_key(member: object) -> Any:
    """A repeatable sort key for the members of a model's sets."""
    if isinstance(member, Term):
        return member.serial, repr(member.steps)
    return (_sort_key(member[0]), repr(member[1:])) if isinstance(member, tuple) else member


def _dictionary(parts: list[Any]) -> dict[Any, Any]:
    """Rebuild a dictionary from all its keys followed by all its values."""
    return dict(zip(parts, parts[len(parts) // 2 :], strict=False))


def _parts_of_term(term: Term) -> tuple[object, ...]:
    """The parts to write for a term. A name that callers cannot use is left out: the entry identifies the symbol."""
    if term.steps:
        return term.parent, term.step
    return term.sort, term.name if term.sort in CALLER_VISIBLE else None, term.parts, term.birth


def _term(parts: list[Any]) -> Term:
    return parts[0].at(parts[1]) if isinstance(parts[0], Term) else new_symbol(*parts)
