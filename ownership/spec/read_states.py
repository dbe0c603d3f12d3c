"""Syntax to what a function requires of a call, and to the states that its outcomes leave."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from lark import Token
from msgspec.structs import replace

from ownership.spec.errors import one_of, suggestion
from ownership.spec.mentions import families_moved
from ownership.spec.names import unquote
from ownership.spec.read_behaviour import BehaviourReader
from ownership.spec.syntax import Node
from ownership.spec.vocabulary import Effect, Outcome, Quality, Set, Signature, State, Test

_REQUIRED = (Quality.DEFINED, Quality.UNDEFINED, Quality.NULLABLE, Quality.UNIQUE)
_RIVALS = ((Quality.DEFINED, Quality.UNDEFINED), (Quality.ZEROED, Quality.UNDEFINED), (Quality.FREED, Quality.KEPT))


@dataclass(frozen=True)
class StateReader:
    behaviour: BehaviourReader

    def added(self, signature: Signature, requires: Node | None, body: Sequence[Node]) -> Signature:
        """The signature's modes must be written out, so that its effects tell each path's family."""
        outcomes = tuple(map(self._outcome, signature.outcomes, body)) or signature.outcomes
        # What an outcome stores in a place says nothing of what was there before.
        effects = [each for outcome in outcomes for each in outcome.effects if not isinstance(each, Set)]
        required = tuple(self._requirement(each, effects) for each in requires.children) if requires else ()
        return replace(signature, outcomes=outcomes, requires=required)

    def _requirement(self, node: Node, effects: Sequence[Effect]) -> Test | State:
        scope = self.behaviour.scope
        if result := next(_mentions_of_result(node), None):
            raise scope.error(result, "a requirement holds before the call, so it cannot name 'return'; use 'when'")
        return self.behaviour.test(node) if node.data == "test" else self._state(node, effects, required=True)

    def _outcome(self, outcome: Outcome, node: Node) -> Outcome:
        scope = self.behaviour.scope
        states: list[State] = []
        for each in (child for child in node.children if isinstance(child, Node) and child.data == "state"):
            _, token, *others = each.children
            if others:
                raise scope.error(others[0], "'|' is only for 'requires'; write an outcome for each state")
            state = self._state(each, outcome.effects, required=False)
            for (earlier,) in (other.names for other in states if other.path == state.path):
                if self._exclude(earlier, state.names[0]):
                    raise scope.error(token, f"this cannot be both '{earlier}' and '{state.names[0]}'")
            states.append(state)
        return replace(outcome, states=tuple(states))

    def _exclude(self, one: str, other: str) -> bool:
        groups = (*_RIVALS, *(family.states for family in self.behaviour.scope.families.values()))
        return one != other and any(one in group and other in group for group in groups)

    def _state(self, node: Node, effects: Sequence[Effect], required: bool) -> State:
        subject, *tokens = node.children
        path = self.behaviour.path(subject)
        for token in tokens:
            if unquote(token) in tuple(Quality):
                self._check_quality(token, required)
            else:
                self._check_declared(token, sorted({family for at, family in families_moved(effects) if at == path}))
        return State(path, tuple(map(unquote, tokens)))

    def _check_quality(self, token: Token, required: bool) -> None:
        name, scope = unquote(token), self.behaviour.scope
        if required and name not in _REQUIRED:
            raise scope.error(token, f"'{name}' cannot be required; expected {_choices(_REQUIRED)}")

    def _check_declared(self, token: Token, families: Sequence[str]) -> None:
        """`families` are those in which the signature makes or takes the subject."""
        name, scope = unquote(token), self.behaviour.scope
        homes = [family.name for family in scope.families.values() if name in family.states]
        if not homes:
            known = [*Quality, *(state for family in scope.families.values() for state in family.states)]
            advice = suggestion(name, known) or f"; declare it in a family, with 'states({token})'"
            raise scope.error(token, f"unknown state '{name}'{advice}")
        if families and set(homes).isdisjoint(families):
            message = f"'{name}' is a state of the family {_choices(homes)}, but this is in {_choices(families)}"
            raise scope.error(token, message)


def _mentions_of_result(node: Node) -> Iterator[Token]:
    """A member or a state may be called `return`, and neither is where a path starts."""
    for child in node.children[:1] if node.data in ("state", "arrow", "dot") else node.children:
        if isinstance(child, Node):
            yield from _mentions_of_result(child)
        elif child == "return":
            yield child


def _choices(names: Iterable[str]) -> str:
    return one_of(f"'{name}'" for name in names)
