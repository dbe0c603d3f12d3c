"""Join translation units into one program."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cached_property
from itertools import chain, count, takewhile

from msgspec.structs import replace

from ownership.ir.types import SPECIFIED_BY, Record, Type, TypeKind, plain_name
from ownership.ir.units import Block, Declaration, Duty, Function, Unit
from ownership.program.assumptions import Assumed
from ownership.program.hierarchy import Hierarchy
from ownership.program.implemented import without_implemented
from ownership.program.layout import Layout
from ownership.program.resolution import resolve
from ownership.program.stated import stated_records, with_private_members
from ownership.program.titles import DataTitles, FunctionTitles
from ownership.spec.annotations.contracts import Contract
from ownership.spec.annotations.reader import Annotated
from ownership.spec.annotations.words import Said, Word
from ownership.spec.libraries import files_of
from ownership.spec.names import is_pattern
from ownership.spec.vocabulary import (
    ENTRY,
    Callback,
    Container,
    Named,
    Pointer,
    Signature,
    Specs,
    SpecType,
    Trait,
    Variable,
)


@dataclass
class Program:
    specs: Specs
    layout: Layout
    functions: dict[str, Function] = field(default_factory=dict)
    initialisers: list[Function] = field(default_factory=list)
    declarations: dict[str, Declaration] = field(default_factory=dict)
    globals: dict[str, Type] = field(default_factory=dict)
    hierarchy: Hierarchy = field(init=False)
    rivals: set[str] = field(default_factory=set)  # the names that several files define
    inlined: Counter[str] = field(default_factory=Counter)  # how many calls to each function were replaced by its body
    annotated: Annotated = field(default_factory=Annotated)
    _specs: dict[str, Signature | None] = field(default_factory=dict)

    def add_drafts(self, signatures: dict[str, Signature], containers: dict[str, Container]) -> None:
        self._specs.clear()
        specs = self.specs
        self.specs = replace(specs, signatures=specs.signatures | signatures, containers=specs.containers | containers)

    def with_only(self, specs: Specs) -> "Program":
        """The same code under other specs."""
        specs = without_implemented(specs, self.functions.values())
        other = Program(specs, self.layout.with_containers(specs.containers), self.functions, self.initialisers)
        other.declarations, other.globals, other.rivals = self.declarations, self.globals, self.rivals
        other.hierarchy = self.hierarchy
        return other

    def copy(self) -> "Program":
        """The same program, which a rewrite of this one leaves as it is."""
        functions = {name: _copied(function) for name, function in self.functions.items()}
        layout = self.layout.with_containers(self.specs.containers)
        layout.list_heads, layout.list_links, layout.listed, layout.bases = {}, set(), set(), set()
        other = Program(self.specs, layout, functions, list(map(_copied, self.initialisers)), dict(self.declarations))
        other.globals, other.rivals, other.annotated = self.globals, self.rivals, self.annotated
        other.hierarchy = Hierarchy(functions, layout)
        return other

    def is_public(self, name: str) -> bool:
        """Whether code that is not in the program may call a function."""
        return "main" not in self.functions and not self.is_private(name)

    def is_private(self, name: str) -> bool:
        """Whether only its own file can name a function."""
        return name.endswith(f"@{self.functions[name].at.file}")

    def is_volatile(self, name: str) -> bool:
        """Whether a global number may change at any time."""
        held = self.globals.get(name)
        return held is not None and held.kind is TypeKind.NUMBER and "volatile" in held.spelling

    @cached_property
    def immortals(self) -> frozenset[str]:
        """The global objects whose references need not be counted."""
        stated = self.specs.fields[""].members if "" in self.specs.fields else ()
        return frozenset(each.name for each in stated if Trait.IMMORTAL in each.traits)

    def spec(self, name: str) -> Signature | None:
        """The written signature of a function, which overrules its body. With neither, annotations may give one."""
        if name not in self._specs:
            self._specs[name] = self._find_spec(name)
        return self._specs[name]

    def contract(self, name: str) -> Contract | None:
        """What a function's annotations say, unless a spec overrules them."""
        contract = self.annotated.contracts.get(name)
        return None if contract is None or self._ruling(name) else contract

    def states_ownership(self, name: str) -> bool:
        contract = self.contract(name)
        return name in self.assumed.of or (contract is not None and contract.speaks_of_ownership)

    @cached_property
    def assumed(self) -> Assumed:
        return Assumed(self.specs.assumptions, self.functions, FunctionTitles(self.functions, self.declarations))

    def nonnull(self, name: str) -> list[int]:
        """The parameters that are annotated so. These count beside a shipped spec that requires nothing itself."""
        contract = self.annotated.contracts.get(name)
        spec = contract and self._ruling(name)
        if contract is None or (spec and (spec.requires or spec.name not in self.specs.shipped)):
            return []
        return [position for position, _ in contract.marked(Word.NOTNULL)]

    def undefined_globals(self, function: Function) -> dict[str, Said]:
        """Those that its list marks `undef`, by their linked names."""
        contract = self.contract(function.name)
        listed = contract.undefined.items() if contract else ()
        choices = ((said, (f"{name}@{function.at.file}", f"{name}@{said.at.file}", name)) for name, said in listed)
        return {linked: said for said, names in choices if (linked := next(filter(self.globals.get, names), None))}

    def written(self, name: str) -> Signature | None:
        """The spec that matches a function, even if its body counts for more."""
        return (
            self.specs.signatures.get(name.rpartition(SPECIFIED_BY)[2]) or self._by_title(name) or self._overload(name)
        )

    def is_inferred(self, name: str) -> bool:
        """Whether a function's signature comes from its source, in this run or in an earlier one."""
        spec = self._ruling(name) if name in self.annotated.contracts else self.spec(name)
        return spec is None or spec.name in self.specs.inferred

    @cached_property
    def titles(self) -> FunctionTitles:
        return FunctionTitles(self.functions, self.declarations)

    def titled(self, name: str, signature: Signature, for_export: bool = False) -> Signature:
        """A function's signature, with the names that make a spec of it apply to this function alone."""
        return replace(self.data_titles.titled(signature, for_export), name=self.titles.of(name))

    @cached_property
    def data_titles(self) -> DataTitles:
        return DataTitles(self.layout.records, self.globals)

    def _by_title(self, name: str) -> Signature | None:
        """The spec under the most specific of a function's titles, or under its linked name with a shorter path."""
        if plain_name(name) not in self._qualified:
            return None
        stem, _, file = name.partition("@/")
        linked = (f"{stem}@{file.split('/', count)[-1]}" for count in range(file.count("/") + 1) if file)
        titles = (*linked, *reversed(list(self.titles.every(name))[1:]))
        return next(filter(None, map(self.specs.signatures.get, titles)), None)

    @cached_property
    def _qualified(self) -> set[str]:
        return {plain_name(name) for name in self.specs.signatures if "@" in name}

    def _find_spec(self, name: str) -> Signature | None:
        if name not in self.functions and self.states_ownership(name):
            return self.annotated.contracts[name].signature
        return self._ruling(name)

    def _ruling(self, name: str) -> Signature | None:
        signature, body = self.written(name), self.functions.get(name)
        if signature is None or body is None or body.system:
            return signature
        if body.at.file.endswith(".h") and signature.name in self._in_libraries:
            return signature  # a library's inline function, whose header is not installed among the system's
        # A program's own `error` or `remove` is not the library's, whose spec it only shares a name with.
        return None if signature.name in self.specs.shipped or signature.name in self.specs.inferred else signature

    @cached_property
    def _in_libraries(self) -> frozenset[str]:
        """What the shipped specs declare in a library's folder, as opposed to those that every program gets."""
        files = {str(file) for library in self.specs.libraries for file in files_of(library)}
        return frozenset(place.name for place in self.specs.places if place.at.file in files)

    def _overload(self, name: str) -> Signature | None:
        """Of the specs that share a function's plain name, the one whose parameters are most like its own."""
        signatures, plain = self.specs.signatures, plain_name(name)
        keys = takewhile(signatures.__contains__, chain([plain], (f"{plain}@{number}" for number in count(2))))
        candidates, declared = [signatures[key] for key in keys], self.declarations.get(name)
        if declared is None or not candidates:
            return next(iter(candidates), None)
        fitting = [each for each in candidates if _takes_as_many(each, declared)]
        return max(fitting, key=lambda each: _likeness(each, declared), default=None)

    def convention(self, name: str, arity: int) -> Signature | None:
        """What a function's name suggests, by the specs whose names are patterns."""
        alike = (each for each in self._conventions if len(each.parameters) == arity and fnmatchcase(name, each.name))
        return next(alike, None)

    @cached_property
    def _conventions(self) -> list[Signature]:
        return [each for name, each in self.specs.signatures.items() if is_pattern(name) and not name.endswith(ENTRY)]


def _copied(function: Function) -> Function:
    blocks = [Block(block.operations.copy(), block.terminator) for block in function.blocks]
    return replace(function, variables=function.variables.copy(), blocks=blocks)


def _takes_as_many(signature: Signature, declared: Declaration) -> bool:
    spare = len(declared.parameters) - len(signature.parameters)
    return spare == 0 or (spare > 0 and signature.variadic)


def _likeness(signature: Signature, declared: Declaration) -> int:
    return sum(is_like(each.type, held) for each, held in zip(signature.parameters, declared.parameters, strict=False))


def is_like(written: SpecType, held: Type) -> bool:
    if isinstance(written, Pointer) and held.target:
        return is_like(written.target, held.target)
    if not isinstance(written, Named) or held.target:
        return isinstance(written, (Variable, Callback)) and held.target is not None
    name = plain_name(held.record).partition("<")[0] or held.spelling.removeprefix("const ")
    return f"::{name}".endswith(f"::{plain_name(written.name).partition('<')[0]}")


def link(units: list[Unit], specs: Specs) -> Program:
    rivals = resolve(units)
    specs = without_implemented(specs, (function for unit in units for function in unit.functions))
    records: dict[str, Record] = {}
    aliases: dict[str, str] = {}
    for unit in units:
        aliases.update(unit.aliases)
        for name, record in unit.records.items():
            known = records.setdefault(name, record)
            if known.members.keys() != record.members.keys():
                records[name] = replace(known, members=record.members | known.members)
    globals_ = {name: type_ for unit in units for name, type_ in unit.globals.items()}
    specs = DataTitles(records, globals_).resolved(specs)
    records |= stated_records(specs.fields, records, aliases)
    records |= with_private_members(specs.fields, records, aliases)
    program = Program(specs, Layout(records, aliases, specs.containers), globals=globals_, rivals=rivals)
    initialisers: dict[str, list[Function]] = defaultdict(list)  # a file may be compiled several times
    for unit in units:
        if unit.initialiser not in initialisers[unit.file]:
            initialisers[unit.file].append(unit.initialiser)
            program.initialisers.append(unit.initialiser)
        program.declarations.update(unit.declarations)
        for function in unit.functions:
            _define(program, function)
    program.hierarchy = Hierarchy(program.functions, program.layout)
    return program


def _define(program: Program, function: Function) -> None:
    """Add a function, unless another unit has given it already."""
    name = function.name
    if name not in program.functions:
        program.functions[name] = function
    elif function.duty is Duty.DELETE:  # each file writes its own, at whichever declaration of the destructor it sees
        program.functions[name] = min(program.functions[name], function, key=lambda each: each.at)
