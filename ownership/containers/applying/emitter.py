"""Make IR calls to synthetic specs, which stand for a container's routines and for accesses to its members."""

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
        """A call to a spec with this signature. The spec is added to `signatures` under a unique name."""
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
        """Append to `into` a cast of `value` from `types[0]` to `types[1]`, and return the result's register."""
        parameters = (Parameter("", types[0]), *(Parameter("", type_) for _, type_ in others))
        signature = Signature("", parameters, types[1], (Outcome((), (Set(RESULT, Path(0)),)),))
        result = self.register()
        call = self.call(at, signature, [value, *(argument for argument, _ in others)])
        into.append(replace(call, result=result, returns=value.type))
        return result

    def untyped(self, into: list[Operation], at: Location, value: Argument) -> str:
        """Cast a pointer so that inference knows nothing of what it points to, and return the result's register."""
        return self.retyped(into, at, value, (UNTYPED, UNTYPED))
