"""The names by which a spec knows functions, records and globals. They are the same wherever the program was built.

A *linked name* may end in a checksum or an absolute path. A *title* is the plain name, followed if need be by `@` and
what a reader would tell it apart by: a template's arguments, a list of parameters, or the end of a file's path.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, TypeVar

from msgspec import Struct
from msgspec.structs import astuple, replace

from ownership.ir.types import Field, Record, plain_name
from ownership.ir.units import Declaration, Function
from ownership.spec.names import is_program_wide
from ownership.spec.vocabulary import Fields, Named, Specs

_FOLDERS = re.compile(r"(?<=[@ ])/[^:]*/")
_FILE = re.compile(r"@(/[^:@#]*)")
_ARGUMENTS = re.compile(r"<[^<>]*>")
_THUNK = "@virtual"
_T = TypeVar("_T")


class FunctionTitles:
    def __init__(self, functions: Mapping[str, Function], declarations: Mapping[str, Declaration]) -> None:
        self._functions, self._declarations = functions, declarations

    def of(self, name: str) -> str:
        """The shortest title that no other function has. Copies of one definition count as one function."""
        own = list(self.every(name))
        others = (list(self.every(each)) for each in self._namesakes[plain_name(name)])
        taken = {title for titles in others if titles != own for title in titles}
        return next((title for title in own if title not in taken), own[-1])

    def every(self, name: str) -> Iterator[str]:
        """All the titles that a function answers to, the least specific first."""
        name = name.removesuffix(_THUNK)
        plain, body = plain_name(name), self._functions.get(name)
        instance, parameters = self._form(name)
        forms = dict.fromkeys(("", instance, parameters, instance + parameters))
        places = [""]
        if body and not body.system:
            folders = body.at.file.split("/")
            places += ("/".join(folders[-count:]) for count in range(1, len(folders)))
            places += (f"{folders[-1]}:{body.at.line}", f"{folders[-1]}:{body.at.line}:{body.at.column}")
        return ("@".join(filter(None, (plain, form, place))) for place in places for form in forms)

    def bearers(self, title: str) -> list[str]:
        """The functions that answer to a title."""
        return sorted(name for name in self._namesakes[plain_name(title)] if title in self.every(name))

    def _form(self, name: str) -> tuple[str, str]:
        """A function that the compiler writes has no declaration, and is told apart by the class of its object."""
        if declared := self._declarations.get(name):
            return _FOLDERS.sub("", declared.instance), _FOLDERS.sub("", declared.overload)
        types = self._functions[name].parameter_types if name in self._functions else ()
        record = plain_name(types[0].target.record) if types and types[0].target else ""
        return _FOLDERS.sub("", "".join(record.partition("<")[1:])), ""

    @cached_property
    def _namesakes(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        own = (name for name, function in self._functions.items() if not function.system)
        for name in {*own, *self._declarations}:
            found[plain_name(name)].append(name)
        return defaultdict(list, found)


class DataTitles:
    """Of records and globals, and so of the program-wide type variables, such as `$list.head`, that start with them."""

    def __init__(self, records: Mapping[str, Record], globals_: Iterable[str]) -> None:
        self._records = records
        files = {name: "".join(_FILE.findall(name)[:1]) for name in globals_}
        self._globals = _titles(files)
        self._types = _titles({name: record.file for name, record in records.items()})

    def of(self, field: Field) -> str:
        """A member as `record.member`, or a global as its name. A private one's file comes first, if it must."""
        titles, name = (self._types, field.record) if field.record else (self._globals, field.name)
        plain, _, file = titles.get(name, (name,))[0].partition("@")
        return ":".join(filter(None, (file, f"{plain}.{field.name}" if field.record else plain)))

    def titled(self, value: _T, for_export: bool = False) -> _T:
        """A signature or `fields` with titles. `for_export` keeps a private name's file, as users may share it."""
        types, globals_ = ({name: both[for_export] for name, both in each.items()} for each in self._both)
        return _renamed(value, types, globals_, lambda name: _FOLDERS.sub("", name))

    def resolved(self, specs: Specs) -> Specs:
        """The user's specs, with linked names in the place of titles."""
        types, globals_ = ({title: name for name, both in each.items() for title in both} for each in self._both)
        # A library may describe a record of its own under a name that is private to one of the program's files.
        for name, fields in specs.fields.items():
            known = self._records[types[name]].members if name in types and name == plain_name(name) else None
            if known is not None and not any(member.name in known for member in fields.members):
                del types[name]
        own = specs.signatures.keys() - specs.shipped
        signatures = {key: _renamed(specs.signatures[key], types, globals_, str) for key in own}
        merged: dict[str, Fields] = {}
        for fields in (_renamed(each, types, globals_, str) for each in specs.fields.values()):
            for name in self._instances.get(fields.name, [fields.name]):
                merged[name] = replace(fields, name=name).over(merged.get(name))
        return replace(specs, signatures=specs.signatures | signatures, fields=merged)

    @cached_property
    def _instances(self) -> dict[str, list[str]]:
        """The records that are made from each of the program's own templates, or are nested in one."""
        found = defaultdict(list)
        for name in (name for name, record in self._records.items() if "<" in name and not record.template):
            template = plain_name(name)
            while _ARGUMENTS.search(template):
                template = _ARGUMENTS.sub("", template)
            found[template].append(name)
        return dict(found)

    @property
    def _both(self) -> tuple[dict[str, tuple[str, str]], ...]:
        return self._types, self._globals


def _titles(files: Mapping[str, str]) -> dict[str, tuple[str, str]]:
    """For each name that needs them, the shortest title and the one with its file, which only a private name has."""
    plain = {name: _FOLDERS.sub("", plain_name(name)) for name in files}
    full = {name: "@".join(filter(None, (plain[name], file.rpartition("/")[2]))) for name, file in files.items()}
    bearers, seen = Counter(plain.values()), Counter(name for name in files if name == full[name])
    found = {}
    for name in sorted(name for name in files if name != full[name]):
        seen[title := full[name]] += 1
        title += f"{'' if '@' in title else '@'}#{seen[title]}" if seen[title] > 1 else ""
        found[name] = (plain[name] if bearers[plain[name]] == 1 else title, title)
    return found


def _renamed(whole: _T, types: Mapping[str, str], globals_: Mapping[str, str], other: Callable[[str], str]) -> _T:
    """`other` gives the new name of a record that `types` lacks."""

    def record(name: str) -> str:
        """A plain name in a type or a path needs no change, since the layout finds its record."""
        return types.get(name) or other(name) if "@" in name or "(" in name else name

    def variable(name: str) -> str:
        stem = name.lstrip("$&")
        for end in (len(stem), *(index for index in reversed(range(len(stem))) if stem[index] == ".")):
            if new := (end < len(stem) and types.get(stem[:end])) or globals_.get(stem[:end]):
                return name.removesuffix(stem) + new + stem[end:]
        return other(name)

    def walk(value: Any) -> Any:
        if isinstance(value, Field):
            return Field(record(value.record), value.name)
        if isinstance(value, Named) and not value.arguments:
            return Named(record(value.name))
        if isinstance(value, Fields):
            members = map(walk, value.members)
            named = (each if value.name else replace(each, name=globals_.get(each.name, each.name)) for each in members)
            return Fields(types.get(value.name) or other(value.name), tuple(named), value.union)
        if isinstance(value, Struct):
            return type(value)(*map(walk, astuple(value)))
        if isinstance(value, tuple):
            return tuple(map(walk, value))
        return variable(value) if type(value) is str and is_program_wide(value) else value

    renamed: _T = walk(whole)
    return renamed
