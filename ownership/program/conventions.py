"""Apply the specs of members that point to functions, which are named `record.member`.

A call through such a member goes by its spec. A function that is stored there is held to the spec's *convention*: which
arguments it takes, and whether its caller owns the result. So is one whose name matches the spec `pattern@entry`.
"""

from collections import Counter
from collections.abc import Mapping
from fnmatch import fnmatchcase

from msgspec.structs import replace

from ownership.ir.annotations import Marked, Prototype
from ownership.ir.operations import Assign, Call, FunctionAddress, Load, Member, Operand, Store, result_of
from ownership.ir.types import Field, Location, TypeKind, plain_name
from ownership.ir.units import Declaration, Function
from ownership.program.link import Program
from ownership.spec.annotations.contracts import Contract
from ownership.spec.annotations.words import Said, Terms, Word
from ownership.spec.names import member_named
from ownership.spec.shorthand import VOID, abbreviate
from ownership.spec.vocabulary import ENTRY, RESULT, Path, Quality, Signature, State


def apply_conventions(program: Program) -> None:
    specified = {
        Field(record, member[1]): signature
        for name, signature in program.specs.signatures.items()
        if (member := member_named(name)) and (record := program.layout.record_named(member[0]))
    }
    for pattern, signature in program.specs.signatures.items():
        for name, function in program.functions.items() if pattern.endswith(ENTRY) else ():
            if fnmatchcase(plain_name(name), stem := pattern.removesuffix(ENTRY)) and not program.is_private(name):
                _hold(program, name, replace(signature, name=stem), function.at)
    for function in (*program.functions.values(), *program.initialisers) if specified else ():
        addresses: dict[Operand, Signature] = {
            step.result: specified[step.field] for step in function.every(Member) if step.field in specified
        }
        if addresses:
            _redirect_calls(program, function, addresses)
            for store in function.every(Store):
                if store.address in addresses and type(store.source) is FunctionAddress:
                    _hold(program, store.source.name, addresses[store.address], store.at)


def _redirect_calls(program: Program, function: Function, addresses: Mapping[Operand, Signature]) -> None:
    """The pointer may be copied to a variable first, if nothing else is."""
    pointers: dict[Operand, Signature] = {
        step.result: addresses[step.address] for step in function.every(Load) if step.address in addresses
    }
    writes = Counter(result_of(step) for block in function.blocks for step in block.operations)
    for copy in function.every(Assign):
        if copy.source in pointers and writes[copy.result] == 1 and copy.result not in function.parameters:
            pointers[copy.result] = pointers[copy.source]
    for block in function.blocks:
        for position, step in enumerate(block.operations):
            if type(step) is Call and step.callee in pointers:
                name, types = pointers[step.callee].name, tuple(argument.type for argument in step.arguments)
                program.declarations.setdefault(name, Declaration(name, types, step.returns))
                block.operations[position] = replace(step, callee=FunctionAddress(name))


def _hold(program: Program, name: str, signature: Signature, at: Location) -> None:
    """Give a function the contract of a member that it is stored in, unless it has annotations of its own.

    A member may hold functions of several types. Its spec is not for those that differ in having a result at all.
    """
    function = program.functions.get(name)
    if function is None or name in program.annotated.contracts:
        return
    if (function.returns.kind is TypeKind.VOID) != (signature.result == VOID):
        return
    _, taken, given = abbreviate(signature)

    def said(word: Word, family: str | None = None) -> Terms:
        return Terms((Said(word, at, signature.name, family, is_convention=True),))

    terms: dict[Path, Terms] = {}
    for position, held in enumerate(function.parameter_types):
        if held.is_data_pointer and held.target and held.target.record:
            mode = taken[position] if position < len(taken) else None
            terms[Path(position)] = said(Word.KILLREF, mode.family) if mode and mode.share else said(Word.TEMPREF)
    if given and given.share is True and function.returns.is_data_pointer:
        terms[RESULT] = said(Word.NEWREF, given.family)
    declared = zip(map(plain_name, function.parameters), function.parameter_types, strict=True)
    parameters = tuple(Marked(each, function.at, held) for each, held in declared)
    prototype = Prototype(name, parameters, Marked(plain_name(name), at, function.returns))
    is_in_use = State(Path(0), (Quality.DEFINED,)) in signature.requires
    program.annotated.contracts[name] = Contract(prototype, terms, is_convention=True, is_in_use=is_in_use)
