"""Find the functions and the pointers that a spec's assumptions are about."""

from collections.abc import Iterable, Mapping

from ownership.ir.types import Location, TypeKind, plain_name
from ownership.ir.units import Function
from ownership.program.titles import FunctionTitles
from ownership.spec.assumptions import path_of
from ownership.spec.errors import suggestion
from ownership.spec.vocabulary import RESULT, Assumption, Conduct, Path


class Assumed:
    def __init__(
        self, assumptions: Iterable[Assumption], functions: Mapping[str, Function], titles: FunctionTitles
    ) -> None:
        self.of: dict[str, dict[Path, Conduct]] = {}  # by linked name
        self.unused: list[Assumption] = []  # the program defines no such function
        self.faults: list[tuple[Location, str]] = []
        for each in assumptions:
            named = [functions[name] for name in titles.bearers(each.function) if name in functions]
            paths = {body.name: path for body in named if (path := _pointer_in(body, each.pointer))}
            for name, path in paths.items():
                self.of.setdefault(name, {})[path] = each.conduct
            if not named:
                self.unused.append(each)
            elif not paths and each.at:
                nearest = suggestion(each.pointer.removeprefix("*"), parameters_of(named[0]))
                self.faults.append((each.at, f"'{each.function}' has no pointer '{each.pointer}'{nearest}"))


def parameters_of(function: Function) -> list[str]:
    return list(map(plain_name, function.parameters))


def _pointer_in(function: Function, pointer: str) -> Path | None:
    """A number will do, since it may be a handle."""
    path = path_of(pointer, parameters_of(function))
    if path == RESULT:
        return None if function.returns.kind is TypeKind.VOID else path
    return None if path is None or (path.steps and not function.parameter_types[path.root].target) else path
