"""A signature against the declarations of its name."""

from collections import Counter
from collections.abc import Iterator

from ownership.ir.catalogue import Catalogue, Prototype, RealType
from ownership.ir.types import TypeKind, plain_name
from ownership.spec.checking.paths import Paths
from ownership.spec.checking.problems import Fault, Problem, declared_here
from ownership.spec.checking.types import Fitter
from ownership.spec.errors import near_miss
from ownership.spec.mentions import parts_of
from ownership.spec.printer import format_type
from ownership.spec.shorthand import borrower
from ownership.spec.vocabulary import Named, Place, Signature, Specs, Variable


def function_problems(place: Place, signature: Signature, specs: Specs, catalogue: Catalogue) -> list[Problem]:
    """A spec must fit one overload. If it fits none, it is held against the nearest."""
    name = plain_name(place.name)
    if prototypes := catalogue.functions.get(name):
        each = (list(_Comparison(place, signature, specs, catalogue).against(real)) for real in prototypes)
        return min(each, key=lambda found: (any(problem.at == place.at for problem in found), len(found)))
    if _is_implicit(name, catalogue):
        return []
    message = f"no function named '{name}' is declared{_advice(name, catalogue)}"
    return [Problem(Fault.UNDECLARED, name, place.at, message)]


def parameter_label(signature: Signature, position: int) -> str:
    name = signature.parameters[position].name if position < len(signature.parameters) else ""
    return f"'{name}'" if name else f"parameter {position + 1}"


def _is_implicit(name: str, catalogue: Catalogue) -> bool:
    """Whether the compiler declares it."""
    owner, _, method = name.rpartition("::")
    if owner in catalogue.classes:
        return method.removeprefix("~") in (owner.rpartition("::")[2], "operator=")
    return name.startswith(("__builtin_", "operator new", "operator delete"))


def _advice(name: str, catalogue: Catalogue) -> str:
    if name in catalogue.variables:
        return "; that is a variable, and no function pointer"
    last = f"::{name.rpartition('::')[2]}"
    namesakes = [each for each in catalogue.functions if f"::{each}".endswith(last)]
    if len(namesakes) == 1:
        return f"; did you mean '{namesakes[0]}'?"
    return near_miss(name, catalogue.functions)


class _Comparison:
    def __init__(self, place: Place, signature: Signature, specs: Specs, catalogue: Catalogue) -> None:
        self._place = place
        self._signature = signature
        self._name = plain_name(place.name)
        self._paths = Paths(catalogue, specs.containers, place)
        types = parts_of((signature.parameters, signature.result))
        uses = Counter(each.name for each in types if isinstance(each, Variable))
        idle = [name for name, count in uses.items() if count == 1]
        self._fitter = Fitter(catalogue, place.name, idle, specs.containers)

    def against(self, real: Prototype) -> Iterator[Problem]:
        if real.type is None or self._signature == borrower(self._signature.name):
            return
        notes = declared_here(self._name, real.at)
        differences = list(self._arity(real.type)) or list(self._types(real.type))
        for part, message in differences:
            yield Problem(Fault.PROTOTYPE, self._name, self._place.of(part), message, notes)
        if not differences:
            yield from self._paths.problems(self._signature, real.type, notes)

    def _arity(self, real: RealType) -> Iterator[tuple[str, str]]:
        if real.parameters is None:
            return
        written, actual = len(self._signature.parameters), len(real.parameters)
        if (written > actual and not real.variadic) or (written < actual and not self._signature.variadic):
            lacks_object = "::" in self._name and written == actual - 1 and self._is_method(real.parameters[0])
            advice = "; a method's object is its first parameter" * lacks_object
            yield "", f"'{self._name}' has {actual} parameter{'s' * (actual != 1)}, but its spec has {written}{advice}"
        elif real.variadic and not self._signature.variadic:
            yield "", f"'{self._name}' is variadic, but its spec does not end in '...'"

    def _is_method(self, first: RealType) -> bool:
        owner, written = self._name.rpartition("::")[0], self._signature.parameters[:1]
        is_object = first.target is not None and owner in first.target.names
        return is_object and not (written and self._fitter.fits(written[0].type, first))

    def _types(self, real: RealType) -> Iterator[tuple[str, str]]:
        signature, result = self._signature, real.target
        # A number that is returned has no bearing on ownership, so either side may leave it out.
        meant = self._fitter.meaning(signature.result.name) if isinstance(signature.result, Named) else None
        ignored = meant and result and {meant.kind, result.kind} <= {TypeKind.VOID, TypeKind.NUMBER}
        if result and not ignored and not self._fitter.fits(signature.result, result):
            written = format_type(signature.result)
            yield "return", f"'{self._name}' returns '{result.spelling}', but its spec has '{written}'"
        for position, (parameter, actual) in enumerate(zip(signature.parameters, real.parameters or (), strict=False)):
            if not self._fitter.fits(parameter.type, actual):
                subject, written = parameter_label(signature, position), format_type(parameter.type)
                message = f"{subject} of '{self._name}' is {_shown(actual)}, but its spec has '{written}'"
                yield f"#{position + 1}", message


def _shown(real: RealType) -> str:
    """A typedef would hide the very thing that differs."""
    target = real.target
    if not real.names or target is None or real.kind is not TypeKind.POINTER:
        return f"'{real.spelling}'"
    plain = target.spelling.replace("(", "(*)(", 1) if target.kind is TypeKind.FUNCTION else f"{target.spelling} *"
    return f"'{real.spelling}' (that is, '{plain}')"
