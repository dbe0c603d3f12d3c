"""Calls to the specs that stand for a container's routines, and for its members where other code uses them."""

from collections.abc import Sequence
from itertools import count

from msgspec.structs import replace

from ownership.ir.operations import Argument, Call, FunctionAddress, Operation
from ownership.ir.types import Location, Type, TypeKind
from ownership.spec.shorthand import VOID
from ownership.spec.vocabulary import RESULT, Outcome, Parameter, Path, Pointer, Set, Signature, SpecType

_NOTHING = Type(TypeKind.VOID, "void")
UNTYPED = Pointer(VOID)


class Emitter:
    def __init__(self) -> None:
        self.signatures: dict[str, Signature] = {}
        self._names: dict[Signature, str] = {}
        self._numbers = count(1)

    def register(self) -> str:
        return f"%c{next(self._numbers)}"

    def call(self, at: Location, signature: Signature, arguments: Sequence[Argument]) -> Call:
        if signature not in self._names:
            name = self._names[signature] = f"{signature.name}@{len(self._names)}"
            self.signatures[name] = replace(signature, name=name)
        return Call(at, None, FunctionAddress(self._names[signature]), tuple(arguments), _NOTHING)

    def retyped(
        self,
        into: list[Operation],
        at: Location,
        value: Argument,
        types: tuple[SpecType, SpecType],
        *others: tuple[Argument, SpecType],
    ) -> str:
        """The same pointer, taken as the first of `types` and given back as the second."""
        parameters = (Parameter("", types[0]), *(Parameter("", held) for _, held in others))
        signature = Signature("", parameters, types[1], (Outcome((), (Set(RESULT, Path(0)),)),))
        result = self.register()
        call = self.call(at, signature, [value, *(argument for argument, _ in others)])
        into.append(replace(call, result=result, returns=value.type))
        return result

    def plain(self, into: list[Operation], at: Location, value: Argument) -> str:
        """The same pointer, with nothing known of what is behind it."""
        return self.retyped(into, at, value, (UNTYPED, UNTYPED))
