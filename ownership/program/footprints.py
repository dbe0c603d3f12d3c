"""What each function may change, itself and through the functions that it calls."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from functools import cache, reduce
from itertools import compress
from operator import or_

from ownership.ir.operations import Argument, Call, Change, Copy, FunctionAddress, Global, Items, Local, Opaque, Store
from ownership.ir.types import Field, TypeKind
from ownership.ir.units import Function
from ownership.program.link import Program
from ownership.program.targets import place_of, places

Written = Field | Global | None
"""A place that is written. None stands for any memory that is written through a bare pointer."""

_DIGITS = bytes.maketrans(b"01", b"\0\1")


class Footprint:
    """A set of places, as bits. A union takes a step for each word, and not for each place."""

    __slots__ = ("_numbers", "bits")

    def __init__(self, numbers: dict[Written, int], bits: int) -> None:
        """`numbers` gives the bit of every place that the program writes, and is in the order of those bits."""
        self._numbers, self.bits = numbers, bits

    def __contains__(self, place: Written) -> bool:
        number = self._numbers.get(place)
        return number is not None and self.bits >> number & 1 == 1

    def __iter__(self) -> Iterator[Written]:
        return compress(self._numbers, f"{self.bits:b}".encode().translate(_DIGITS)[::-1])


class Footprints:
    def __init__(
        self, program: Program, callees: Mapping[str, list[str]], groups: Sequence[list[str]], callbacks: Set[str]
    ) -> None:
        """`groups` are the strongly connected components of the call graph, callees first.

        `callbacks` are the functions that a library may have been given.
        """
        self._program, self._callees, self._groups, self._callbacks = program, callees, groups, callbacks
        self._dispatchers = self._find_dispatchers()
        self._own = {name: dict.fromkeys(self._written_by(program.functions[name])) for name in callees}
        functions = (*program.initialisers, *program.functions.values())
        # These are in the footprint of each function that writes through a bare pointer.
        self.exposed: dict[Written, None] = dict.fromkeys(
            place for function in functions for place in self._exposed_by(function)
        )
        for own in (own for own in self._own.values() if None in own):
            own |= self.exposed
        self._numbers: dict[Written, int] = {}
        self._writes = self.masks(lambda place: 1 << self._numbers.setdefault(place, len(self._numbers)))
        self._variadic = self.gathered(lambda name: _reads_variadic_pointer(program.functions[name]))

    def writes(self, *names: str) -> Footprint:
        """The places that these functions or their callees may write. One outside the call graph adds nothing."""
        bits = 0
        for name in names:
            bits |= self._writes.get(name, 0)
        return Footprint(self._numbers, bits)

    def reads_variadic_pointers(self, name: str) -> bool:
        return bool(self._variadic.get(name))

    def masks(self, mask_of: Callable[[Written], int]) -> dict[str, int]:
        """For each function, the union of the masks of all that it may write."""
        known = cache(mask_of)
        found = self.gathered(lambda name: _union(map(known, self._own[name])))
        called_back = _union(found.get(name, 0) for name in self._callbacks) if self._dispatchers else 0
        return found | {name: found.get(name, 0) | called_back for name in self._dispatchers}

    def gathered(self, own: Callable[[str], int]) -> dict[str, int]:
        """For each function, the union of its own mask and those of all that it may call."""
        found: dict[str, int] = {}
        shared: dict[int, int] = {}  # most functions add nothing to their widest callee's
        for group in self._groups:
            inner = (found.get(callee, 0) for name in group for callee in self._callees[name])
            mask = _union(map(own, group)) | _union(inner)
            found |= dict.fromkeys(group, shared.setdefault(mask, mask))
        return found

    def _find_dispatchers(self) -> list[str]:
        """The functions that may run any callback: those whose spec says `call_back`, and all that lead to one."""
        program = self._program
        specs = ((name, program.spec(name)) for name in program.declarations)
        stated = [name for name, spec in specs if spec and any(outcome.calls_back for outcome in spec.outcomes)]
        addresses = set(map(FunctionAddress, stated))

        def calls_one(name: str) -> bool:
            return any(call.callee in addresses for call in program.functions[name].every(Call))

        return [*stated, *(name for name, does in self.gathered(calls_one).items() if does)] if stated else []

    def _written_by(self, function: Function) -> Iterator[Written]:
        """The places that a function writes itself, or lets a function outside the call graph write."""
        known, layout = places(function), self._program.layout
        for block in function.blocks:
            for operation in block.operations:
                if type(operation) is Store:
                    if not isinstance(place := place_of(operation.address, known), Local):
                        yield place
                elif type(operation) is Copy and type(operation.target) is not Local:
                    yield from (leaf.fields[-1] for leaf in layout.leaves(operation.type.record))
                elif type(operation) is Call and self._is_foreign(operation):
                    # A library function may write whatever it is given the address of.
                    given = (place_of(argument.value, known) for argument in operation.arguments)
                    yield from (place for place in given if place and not isinstance(place, Local))
                    if any(_is_output(argument, function) for argument in operation.arguments):
                        yield None
                elif type(operation) is Items and operation.change in (Change.LINK, Change.UNLINK):
                    yield from layout.listed

    def _exposed_by(self, function: Function) -> Iterator[Field | Global]:
        """The numbers whose addresses a function leaves in memory, so that any bare pointer may lead to them."""
        addresses = [store.source for store in function.every(Store) if store.pointer]
        for call in function.every(Call):
            callee = self._program.functions.get(call.callee.name) if type(call.callee) is FunctionAddress else None
            for argument, parameter in zip(call.arguments, callee.parameters if callee else (), strict=False):
                is_number = (target := argument.type.target) and target.kind is TypeKind.NUMBER and not target.const
                if callee and is_number and any(store.source == parameter for store in callee.every(Store)):
                    addresses.append(argument.value)
        known = places(function) if addresses else {}
        layout, types = self._program.layout, self._program.globals
        for place in (place_of(address, known) for address in addresses):
            if isinstance(place, Field | Global):
                held = layout.type_of(place) if isinstance(place, Field) else types.get(place.name)
                if held and held.kind is TypeKind.NUMBER and not held.const:
                    yield place

    def _is_foreign(self, call: Call) -> bool:
        return type(call.callee) is FunctionAddress and call.callee.name not in self._callees


def _union(masks: Iterable[int]) -> int:
    return reduce(or_, masks, 0)


def _is_output(argument: Argument, caller: Function) -> bool:
    """Whether a function passes on a pointer through which its own caller's number may be written."""
    target = argument.type.target
    return argument.value in caller.parameters and target is not None and not target.const


def _reads_variadic_pointer(function: Function) -> bool:
    return any(step.what == "va_arg" and step.result is not None for step in function.every(Opaque))
