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
        for name in [each for method, names in self.overriders.items() for each in (method, *names)]:
            if name in functions and _passes_pointers(functions[name]):  # to compare them, even if nothing calls them
                self._way_in(name)
        self._targets = {method: self._resolve(method) for method in methods if isinstance(method, Method)}

    def _start_caches(self) -> None:
        self.implementations = cache(self._implementations)

    def targets(self, method: Method) -> list[str]:
        """The functions that a virtual call enters. With several, each is entered by its way in."""
        return self._targets[method]

    def _implementations(self, method: Method) -> list[str]:
        """Those in the object's class and below, and the one that its class inherits."""
        named = [name for name in (method.name, *self.overriders.get(method.name, ())) if name in self._functions]
        lineage = self._layout.lineage
        below = [name for name in named if method.record in lineage(class_of(self._functions[name]))[1:]]
        found = [*filter(None, [self.overrider_in(method.record, named)]), *below]
        return [name for name in found if not self._functions[name].abstract] or found or [method.name]

    def overrider_in(self, record: str, names: list[str]) -> str | None:
        """Which of these runs for an object of exactly this class."""
        by_class = {class_of(self._functions[name]): name for name in names if name in self._functions}
        return next((by_class[each] for each in self._layout.lineage(record) if each in by_class), None)

    def _resolve(self, method: Method) -> list[str]:
        names = self.implementations(method)
        if len(names) == 1:
            return names
        return [name if self._functions[name].duty is Duty.DELETE else self._way_in(name) for name in names]

    def _way_in(self, name: str) -> str:
        """The caller does not know the object's class, so this tells it nothing of that class's members."""
        target, title = self._functions[name], way_in(name)
        if title not in self._functions:
            by_value = target.returns.kind is TypeKind.RECORD
            result = None if by_value or target.returns.kind is TypeKind.VOID else "%1"
            types = {each: target.variables[each] for each in target.parameters}
            arguments = tuple(Argument(each, held) for each, held in types.items())
            into, leave = RESULT if by_value else None, (Stage((), ()),)
            call = Call(target.at, result, FunctionAddress(name), arguments, target.returns, into, leave)
            body = [Block([call], Return(target.at, result))]
            self._functions[title] = Function(
                title, target.at, target.parameters, types, target.returns, body, system=True, duty=Duty.DISPATCH
            )
        return title


def _passes_pointers(method: Function) -> bool:
    types = (method.returns, *map(method.variables.__getitem__, method.parameters[1:]))
    return any(each.is_data_pointer and not each.reference for each in types)


def way_in(name: str) -> str:
    return f"{name}@virtual"
