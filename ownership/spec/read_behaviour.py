"""Syntax to what a function does: its clauses, guards and effects, and the paths in them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from lark import Token

from ownership.ir.types import Field
from ownership.spec.errors import suggestion
from ownership.spec.names import unquote
from ownership.spec.read_types import read_type
from ownership.spec.scope import Scope
from ownership.spec.syntax import Node
from ownership.spec.vocabulary import (
    PRIVATE,
    RETURN,
    STATIC,
    Action,
    Clause,
    Destroyer,
    Effect,
    Elements,
    Escape,
    Freed,
    Give,
    Loan,
    New,
    Outcome,
    Overwrite,
    Owns,
    Path,
    SameOwnership,
    SameType,
    Set,
    Share,
    Step,
    Take,
    Test,
)

_MODES = ("own", "ref", "unknown")
_ACTIONS = {action.value: action for action in Action}
_TRANSFERS = ("take", "free", "may_take", "may_free", "give", "detach")
_LOANS = ("borrow", "invalidate")
_VERBS = (*_TRANSFERS, "escape", "overwrite", *_LOANS, *_ACTIONS)
_PREDICATES = {
    "own_type": "own_type(T)",
    "ref_type": "ref_type(T)",
    "freed": "freed(T, family)",
    "same_ownership": "same_ownership(T, U)",
    "destroyer": "destroyer(T, f)",
    "format": "format(name, parameter)",
}


@dataclass(frozen=True)
class BehaviourReader:
    scope: Scope
    parameters: Sequence[str]
    allows_static: bool = False  # whether a path may start at the libraries' own memory

    def clause(self, node: Node) -> Clause:
        if node.data == "same_type":
            return SameType(self.scope.variable(node.children[0]), read_type(node.children[1], self.scope))
        word, first, second = node.children
        self.scope.require_word(word, "clause", tuple(_PREDICATES))
        variable = self.scope.variable(first)
        if word in ("own_type", "ref_type") and second is None:
            return Owns(variable, word == "own_type")
        if word == "same_ownership" and isinstance(second, Token):
            return SameOwnership(variable, self.scope.variable(second))
        if word == "freed" and isinstance(second, Token) and (family := self.scope.family(second)):
            return Freed(variable, family)
        if word == "destroyer" and second is not None:
            return Destroyer(variable, second == "own" if second in ("own", "ref") else self.path(second))
        raise self.scope.error(word, f"expected the form '{_PREDICATES[word]}'")

    def format(self, node: Node) -> tuple[str, int]:
        word, name, parameter = node.children
        if not isinstance(parameter, Token) or parameter == "return":
            raise self.scope.error(word, f"expected the form '{_PREDICATES[word]}'")
        return unquote(name), self._root(parameter)

    def outcome(self, node: Node) -> Outcome:
        """Without its states, which are read once the modes are written out."""
        throws, guard, *statements = (None, node) if node.data == "guard" else node.children
        read = [self._effect(each) for each in statements if each.data not in ("state", "call_back")]
        tests = tuple(self.test(test) for test in guard.children) if guard else ()
        effects = tuple(each for each in read if not isinstance(each, Loan))
        loans = tuple(each for each in read if isinstance(each, Loan))
        calls_back = any(each.data == "call_back" for each in statements)
        special = guard is not None and guard.data == "special"
        return Outcome(tests, effects, throws is not None, loans=loans, calls_back=calls_back, special=special)

    def test(self, node: Node) -> Test:
        left, comparison, right = node.children
        return Test(self.path(left), comparison.children[0].value, self._operand(right))

    # Effects

    def _effect(self, node: Node) -> Effect | Loan:
        if node.data == "assignment":
            return self._assignment(*node.children)
        verb, share, group, subject, preposition, complement, condition = node.children
        self.scope.require_word(verb, "effect", _VERBS)
        if share is not None and verb in ("escape", "overwrite", "detach", *_LOANS):
            raise self.scope.error(share, f"'{verb}' takes no type variable")
        if group is not None and verb not in _TRANSFERS:
            raise self.scope.error(group, f"'{verb}' takes no family")
        if condition is not None and verb not in ("take", "free", *_LOANS):
            raise self.scope.error(condition, "only 'take', 'free', 'borrow' and 'invalidate' can have a condition")
        allowed = "by" if verb in _ACTIONS else "from" if verb in ("overwrite", "borrow") else None
        if preposition is not None and preposition != allowed:
            expected = f"'{allowed}' or ';'" if allowed else "';'"
            raise self.scope.error(preposition, f"expected {expected}, found '{preposition}'")

        when = tuple(map(self._condition, condition.children)) if condition else ()
        if verb in _LOANS:
            return replace(self, allows_static=True)._loan(verb, subject, complement, when)
        path = self.path(subject)
        if verb == "escape":
            return Escape(path)
        if verb == "overwrite":
            return Overwrite(path, self.path(complement) if complement else None)
        if verb in ("give", "detach"):
            return Give(path, self.scope.share(share), self._family(group), unless_owned=verb == "detach")
        if verb in _TRANSFERS:
            shallow, maybe = verb.endswith("free"), verb.startswith("may_") or bool(when)
            return Take(path, self.scope.share(share), self._family(group), shallow, maybe, when)
        if share is None:
            raise self.scope.error(verb, f"expected the type of the elements, as in '{verb}<T>'")
        return Elements(_ACTIONS[verb], path, self.scope.variable(share), self._by(complement) if complement else True)

    def _loan(self, verb: Token, subject: Node | Token, lender: Node | Token | None, when: tuple[Test, ...]) -> Loan:
        if verb == "invalidate":
            return Loan(self.path(subject), None, when)
        if lender is None:
            raise self.scope.error(verb, "expected what it is borrowed from, as in 'borrow return from p'")
        return Loan(self.path(lender), self._target(subject), when)

    def _condition(self, node: Node) -> Test:
        if node.data == "test":
            test = self.test(node)
        else:
            left, mask, comparison, right = node.children
            test = Test(self.path(left), comparison.children[0].value, read_number(right), read_number(mask))
            if test.mask <= 0:
                raise self.scope.error(mask, "expected a mask that is positive")
        if test.left.root == RETURN or isinstance(test.right, Path):
            raise self.scope.error(node, "expected an argument, or a member of one, compared with a number")
        return test

    def _assignment(self, target: Node | Token, source: Node | Token) -> Set:
        return Set(self._target(target), self._mode(source) or self._operand(source))

    def _target(self, target: Node | Token) -> Path:
        path = self.path(target)
        if path != Path(RETURN) and path.steps[-1:] != (Step.LOAD,):
            raise self.scope.error(target, "expected 'return' or a place that the caller can see, such as '*p'")
        return path

    def _family(self, group: Node | None) -> str | None:
        if group is not None and not isinstance(group.children[0], Token):
            raise self.scope.error(group, "expected the name of a family")
        return self.scope.family(group.children[0] if group else None)

    def _mode(self, node: Node | Token) -> New | None:
        if isinstance(node, Token) or node.data != "word" or node.children[0] not in _MODES:
            return None
        return self.scope.mode(node)

    def _by(self, node: Node | Token) -> Share | Path:
        if mode := self._mode(node):
            if mode.share is None or mode.family is not None or mode.blank or mode.nonnull:
                raise self.scope.error(node, "expected a callback, a type variable, 'own' or 'ref'")
            return mode.share
        word = self._bare(node)
        if isinstance(word, Token) and word.type == "NAME" and word != "return":
            name = unquote(word)
            if name not in self.parameters and self.scope.is_variable(name):
                return name
        return self.path(node)

    # Paths

    def _operand(self, node: Node | Token) -> int | Path:
        word = self._bare(node)
        if isinstance(word, Token) and word.type == "NUMBER":
            return read_number(word)
        return 0 if word == "NULL" else self.path(word)

    def _bare(self, node: Node | Token) -> Node | Token:
        """After `=`, the grammar reads any lone name as a possible `own`."""
        if isinstance(node, Token) or node.data != "word":
            return node
        word: Token = node.children[0]
        if any(node.children[1:]):
            self.scope.require_word(word, "mode", _MODES)
        return word

    def path(self, node: Node | Token) -> Path:
        """The value of an expression."""
        path, is_place = self._expression(self._bare(node))
        return _then(path, Step.LOAD) if is_place else path

    def _expression(self, node: Node | Token) -> tuple[Path, bool]:
        """As in C, an expression is a place, given here by its address, or else a value."""
        if isinstance(node, Token):
            if self.allows_static and node.startswith(PRIVATE):
                return Path(STATIC, (Field("", str(node)),)), True
            return Path(self._root(node)), False
        match node.data, node.children:
            case "group", [inner]:
                return self._expression(inner)
            case "load", [_, inner]:
                return self.path(inner), True
            case "inside", [inner, index]:
                return _then(self.path(inner), Step.INSIDE if index is None else read_number(index)), True
            case "arrow", [inner, first, second]:
                return _then(self.path(inner), _field(first, second)), True
            case "dot", [inner, first, second]:
                # A record passed by value is known by its address, so `.` also works on a parameter.
                return _then(self._expression(inner)[0], _field(first, second)), True
        address, is_place = self._expression(node.children[0])
        if not is_place:
            raise self.scope.error(node, "expected a place after '&', such as 'p->member' or 'p[]'")
        return address, False

    def _root(self, token: Token) -> int:
        if token == "return":
            return RETURN
        if token.type == "POSITION":
            if not 1 <= int(token[1:]) <= len(self.parameters):
                raise self.scope.error(token, f"there is no parameter {token}; they count from #1")
            return int(token[1:]) - 1
        name = unquote(token)
        if not name or name not in self.parameters:
            advice = suggestion(name, [*self.parameters, "return"]) or "; expected a parameter or 'return'"
            raise self.scope.error(token, f"unknown parameter '{name}'{advice}")
        return self.parameters.index(name)


def read_number(token: Token) -> int:
    return int(token, 16 if "x" in token.lower() else 10)


def _then(path: Path, step: Field | Step | int) -> Path:
    return Path(path.root, (*path.steps, step))


def _field(first: Token, second: Token | None) -> Field:
    if second is not None:
        return Field(unquote(first), unquote(second))
    record, _, name = ("", "", unquote(first)) if first.startswith("`") else first.rpartition("::")
    return Field(record, str(name))
