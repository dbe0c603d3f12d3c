"""A signature for each unknown function that is given or gives a pointer, with the reasons for it."""

from collections import Counter
from typing import Any, NamedTuple

from msgspec.structs import replace

from ownership.ir.operations import NEGATED
from ownership.ir.types import Location, TypeKind, plain_name
from ownership.spec.vocabulary import (
    RESULT,
    Effect,
    Escape,
    Family,
    Give,
    New,
    Outcome,
    Parameter,
    Path,
    Set,
    Signature,
    Take,
    Test,
)
from ownership.spec.written import as_written
from ownership.valueflow.graph import Node
from ownership.valueflow.slices import End
from ownership.valueflow.unknown.naming import Hint, hints_of
from ownership.valueflow.unknown.roles import Roles
from ownership.valueflow.unknown.traffic import Port


class Draft(NamedTuple):
    signature: Signature
    evidence: list[tuple[Location, str]]


class _Finding(NamedTuple):
    """What one argument or output is taken to do."""

    effects: tuple[Effect, ...]
    node: Node
    reason: str
    when: Test | None = None  # of the result, if the effects depend on that


class Drafter:
    def __init__(self, roles: Roles) -> None:
        self._roles, self._traffic = roles, roles.traffic
        self._program = roles.traffic.world.program

    def drafts(self) -> dict[str, Draft]:
        return {name: self._draft(name) for name in self._traffic.sites if self._is_plain(name)}

    def draft_alone(self, name: str) -> Signature | None:
        """One draft, which loads without the families that the drafts bring in."""
        if name not in self._traffic.sites or not self._is_plain(name):
            return None

        def unfamiliar(part: Any) -> Any:
            if isinstance(part, Set):
                return replace(part, source=unfamiliar(part.source))
            is_new = isinstance(part, Take | Give | New) and part.family not in self._program.specs.families
            return replace(part, family=None) if is_new else part

        signature = self._draft(name).signature
        outcomes = (replace(each, effects=tuple(map(unfamiliar, each.effects))) for each in signature.outcomes)
        return replace(signature, outcomes=tuple(outcomes))

    def _is_plain(self, name: str) -> bool:
        """A template needs a model, which is not drafted."""
        return not self._program.declarations[name].instance and not self._program.specs.library.has(name)

    def families(self) -> list[Family]:
        """Those that the drafts bring in."""
        counted = set(map(self._retained_family, self._traffic.sites))
        names = set(self._roles.releasers.values()) - self._program.specs.families.keys()
        return [Family(name, counted=name in counted) for name in sorted(names)]

    def _draft(self, name: str) -> Draft:
        declared = self._program.declarations[name]
        outputs = [port for port in self._traffic.outputs if port.function == name]
        written = {port.path.root for port in outputs}
        inputs = (Port(name, Path(position)) for position in range(len(declared.parameters)) if position not in written)
        if family := self._retained_family(name):
            returned = (Set(RESULT, Path(0)),) if declared.returns.is_data_pointer else ()
            reason = "its name suggests that it adds a reference"
            findings = [_Finding((Give(Path(0), family=family), *returned), self._traffic.sites[name][0], reason)]
        else:
            findings = [*map(self._output, outputs), *filter(None, map(self._input, inputs))]
        parameters = tuple(Parameter("", as_written(type_)) for type_ in declared.parameters)
        signature = Signature(
            name, parameters, as_written(declared.returns), _outcomes(findings), (), declared.variadic
        )
        return Draft(signature, [(self._traffic.call(each.node).at, each.reason) for each in findings])

    def _retained_family(self, name: str) -> str | None:
        """Of a function that adds a reference to its only argument, which another function drops."""
        if Hint.RETAIN not in hints_of(name) or len(self._program.declarations[name].parameters) != 1:
            return None
        record, releasers = self._roles.record_at(Port(name, Path(0))), self._roles.releasers.items()
        return next((family for port, family in releasers if record and self._roles.record_at(port) == record), None)

    def _output(self, port: Port) -> _Finding:
        reaches, what = self._traffic.outputs[port], _named(port.path)
        released = [uses[0] for reach in reaches.values() if (uses := self._roles.releases_in(reach))]
        first, hints = next(iter(reaches)).node, hints_of(port.function)
        if port in self._roles.makers:
            made = (Set(port.path, New(True, self._roles.makers[port])),)
            sources = reaches if port.path != RESULT else ()
            tests = (self._traffic.test_before(each.node, self._traffic.loads_of(each)) for each in sources)
            when = _commonest(list(filter(None, tests)))
            if not released:
                return _Finding(made, first, f"by its name or its type {what} is new, but nothing releases it", when)
            callee = plain_name(self._traffic.callees(released[0].node)[0])
            reason = f"'{callee}' releases {what}{_share(len(released), len(reaches))}"
            return _Finding(made, released[0].node, reason, when)
        leaves = any(End.HIDDEN in reach.ends or reach.calls - set(released) for reach in reaches.values())
        if Hint.MAKE in hints or released or (leaves and Hint.LOOK not in hints):
            return _Finding((Set(port.path, New(None)),), first, f"the program does not show who owns {what}")
        return _Finding((Set(port.path, New(False)),), first, f"nothing releases {what}")

    def _input(self, port: Port) -> _Finding | None:
        """None for an argument that is plainly borrowed."""
        roles, what = self._roles, _named(port.path)
        first = self._traffic.sites[port.function][0]
        if port in roles.releasers:
            reason = f"its name suggests a release, and callers do not use {what} afterwards"
            return _Finding((Take(port.path, family=roles.releasers[port]),), first, reason)
        if self._is_callback_data(port):
            return _Finding((Escape(port.path),), first, f"it may keep {what} for a callback")
        if not roles.may_take(port):
            return None
        arrivals = roles.arrivals.get(port, [])
        taken = [each for each in arrivals if each.is_left]
        may_keep = Hint.KEEP in hints_of(port.function)
        if 2 * len(taken) > len(arrivals) and (may_keep or len(taken) > 1):
            arrival = taken[0]
            when = _commonest([_negated(each.refused) for each in taken if each.refused])
            reason = f"the program releases {what} only after some results" if when else f"nothing else releases {what}"
            reason += _share(len(taken), len(arrivals))
            family = roles.family_of(arrival.source)
            return _Finding((Take(port.path, family=family),), arrival.use.node, reason, when)
        if len(taken) < len(arrivals) or not (taken or may_keep):
            return None
        return _Finding((Escape(port.path),), first, f"the program does not show whether it takes {what}")

    def _is_callback_data(self, port: Port) -> bool:
        targets = [each.target for each in self._program.declarations[port.function].parameters]
        kinds = [target.kind if target else None for target in targets]
        return kinds[port.path.root] is TypeKind.VOID and TypeKind.FUNCTION in kinds


def _outcomes(findings: list[_Finding]) -> tuple[Outcome, ...]:
    """One, or two if some effects depend on the result."""
    every = tuple(effect for each in findings for effect in each.effects)
    if (test := _commonest([each.when for each in findings if each.when])) is None:
        return (Outcome((), every),)
    always = tuple(effect for each in findings if each.when is None for effect in each.effects)
    return Outcome((test,), every), Outcome((_negated(test),), always)


def _commonest(tests: list[Test]) -> Test | None:
    return Counter(tests).most_common(1)[0][0] if tests else None


def _negated(test: Test) -> Test:
    return Test(test.left, NEGATED[test.comparison], test.right)


def _share(some: int, every: int) -> str:
    return f", in {some} of {every} cases" if every > 1 else ""


def _named(path: Path) -> str:
    if path == RESULT:
        return "the result"
    return f"what it stores through argument {path.root + 1}" if path.steps else f"argument {path.root + 1}"
