"""Join translation units into one program."""

from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cached_property
from os.path import commonpath

from ownership.ir.types import Record, Type, plain_name
from ownership.ir.units import Declaration, Function, Unit
from ownership.program.layout import Layout
from ownership.spec.vocabulary import Signature, Specs


@dataclass
class Program:
    specs: Specs
    layout: Layout
    functions: dict[str, Function] = field(default_factory=dict)
    initialisers: list[Function] = field(default_factory=list)
    declarations: dict[str, Declaration] = field(default_factory=dict)
    globals: dict[str, Type] = field(default_factory=dict)
    rivals: dict[str, list[str]] = field(default_factory=dict)  # the definitions of a name that has several

    def resolve(self, name: str, caller: Function) -> str:
        """The function that `name` means in `caller`. Of several definitions, that is the nearest in the tree."""
        if name not in self.rivals:
            return name
        files = {rival: self.functions[rival].at.file for rival in self.rivals[name]}
        return max(files, key=lambda rival: len(commonpath([files[rival], caller.at.file])))

    def spec(self, name: str) -> Signature | None:
        """The written signature of a function, which overrules its body."""
        signatures = self.specs.signatures
        signature = signatures.get(name) or signatures.get(plain_name(name))
        body = self.functions.get(name)
        if signature is None or body is None or body.system:
            return signature
        # A program's own `error` or `remove` is not the library's, whose spec it only shares a name with.
        return None if signature.name in self.specs.shipped else signature

    def convention(self, name: str, arity: int) -> Signature | None:
        """What a function's name suggests, by the specs whose names are patterns."""
        alike = (each for each in self._conventions if len(each.parameters) == arity and fnmatchcase(name, each.name))
        return next(alike, None)

    @cached_property
    def _conventions(self) -> list[Signature]:
        return [signature for name, signature in self.specs.signatures.items() if "*" in name]


def link(units: list[Unit], specs: Specs) -> Program:
    records: dict[str, Record] = {}
    aliases: dict[str, str] = {}
    for unit in units:
        aliases.update(unit.aliases)
        for name, record in unit.records.items():
            known = records.setdefault(name, record)
            if known.members.keys() != record.members.keys():
                records[name] = Record(name, record.members | known.members, known.union)
    program = Program(specs, Layout(records, aliases, specs.containers))
    for unit in units:
        program.initialisers.append(unit.initialiser)
        program.declarations.update(unit.declarations)
        program.globals.update(unit.globals)
        for function in unit.functions:
            _define(program, function)
    return program


def _define(program: Program, function: Function) -> None:
    """Add a function, unless it is a header's and was seen already. A build may hold several programs."""
    name = function.name
    if name not in program.functions:
        program.functions[name] = function
    elif all(program.functions[rival].at != function.at for rival in program.rivals.get(name, [name])):
        function.name = f"{name}@{function.at.file}"
        program.functions[function.name] = function
        program.rivals.setdefault(name, [name]).append(function.name)
