"""Classes: which derive from which, and where a virtual call may lead."""

from collections import defaultdict
from functools import cache

from ownership.ir.operations import Argument, Call, FunctionAddress, Method, Return, Stage
from ownership.ir.types import TypeKind
from ownership.ir.units import RESULT, Block, Duty, Function
from ownership.program.layout import Layout
from ownership.program.remembering import Remembering


def class_of(function: Function) -> str:
    """The record of a method's object."""
    target = function.variables[function.parameters[0]].target if function.parameters else None
    return target.record if target else ""


class Hierarchy(Remembering):
    """Any class of the program may be behind a pointer to its base."""

    def __init__(self, functions: dict[str, Function], layout: Layout) -> None:
        self._functions = functions
        self._layout = layout
        self.overriders: dict[str, list[str]] = defaultdict(list)
        self.destructors: dict[str, Function] = {}  # those that the program writes, by class
        self.deleters: dict[str, Function] = {}
        for function in functions.values():
            for overridden in function.overrides:
                self.overriders[overridden].append(function.name)
            if function.duty is Duty.DELETE:
                self.deleters[class_of(function)] = function
            elif function.duty is Duty.DESTROY and layout.is_tidy(class_of(function)):
                self.destructors[class_of(function)] = function
        self._start_caches()
        methods = dict.fromkeys(call.callee for function in functions.values() for call in function.every(Call))
        for name in [name for method, names in self.overriders.items() for name in (method, *names)]:
            if name in functions and _passes_pointers(functions[name]):  # to compare them, even if nothing calls them
                self._thunk(name)
        self._targets = {method: self._resolve(method) for method in methods if isinstance(method, Method)}

    def _start_caches(self) -> None:
        self.implementations = cache(self._implementations)

    def targets(self, method: Method) -> list[str]:
        """The functions that a virtual call enters. With several, each is entered through its dispatch thunk."""
        return self._targets[method]

    def _implementations(self, method: Method) -> list[str]:
        """The overriders in the object's class and its subclasses, and the one that its class inherits."""
        named = [name for name in (method.name, *self.overriders.get(method.name, ())) if name in self._functions]
        lineage = self._layout.lineage
        below = [name for name in named if method.record in lineage(class_of(self._functions[name]))[1:]]
        found = [*filter(None, [self.overrider_in(method.record, named)]), *below]
        return [name for name in found if not self._functions[name].abstract] or found or [method.name]

    def overrider_in(self, record: str, names: list[str]) -> str | None:
        """The one of the overriders `names` that runs for an object whose class is exactly `record`."""
        by_class = {class_of(self._functions[name]): name for name in names if name in self._functions}
        return next((by_class[base] for base in self._layout.lineage(record) if base in by_class), None)

    def _resolve(self, method: Method) -> list[str]:
        names = self.implementations(method)
        if len(names) == 1:
            return names
        return [name if self._functions[name].duty is Duty.DELETE else self._thunk(name) for name in names]

    def _thunk(self, name: str) -> str:
        """Add an overrider's dispatch thunk to the program, and return the thunk's name.

        A virtual call does not know the object's class, so the thunk's signature says nothing of that class's members.
        """
        title = thunk_name(name)
        if title not in self._functions:
            self._functions[title] = forwarder(title, self._functions[name], Duty.DISPATCH, (Stage((), ()),))
        return title


def _passes_pointers(method: Function) -> bool:
    types = (method.returns, *map(method.variables.__getitem__, method.parameters[1:]))
    return any(type_.is_data_pointer and not type_.reference for type_ in types)


def thunk_name(name: str) -> str:
    """The name of the dispatch thunk through which virtual calls enter an overrider."""
    return f"{name}@virtual"


def forwarder(name: str, target: Function, duty: Duty = Duty.NONE, unwind: tuple[Stage, ...] = ()) -> Function:
    """A function that only passes its arguments to `target`, and returns the result."""
    by_value = target.returns.kind is TypeKind.RECORD
    result = None if by_value or target.returns.kind is TypeKind.VOID else "%1"
    variables = dict(zip(target.parameters, target.parameter_types, strict=True))
    arguments, into = tuple(map(Argument, target.parameters, target.parameter_types)), RESULT if by_value else None
    call = Call(target.at, result, FunctionAddress(target.name), arguments, target.returns, into, unwind)
    blocks = [Block([call], Return(target.at, result))]
    return Function(name, target.at, list(target.parameters), variables, target.returns, blocks, system=True, duty=duty)
