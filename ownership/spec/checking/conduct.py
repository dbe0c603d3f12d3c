"""Compare the model of a method with the one that is drafted from its body, by what each does with the elements."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from ownership.ir.models import BRANCHING, CONSTRUCTOR, DESTRUCTOR, TESTS, Code, Routine

_NONE, _ONE, _SOME, _ALL = "no element", "one element", "some elements", "every element"
_DROPS = {"remove": _ONE, "detach": _ONE, "discard": _ONE, "truncate": _SOME, "resize": _SOME, "clear": _ALL}
_STORES = ("add", "append", "ensure", "resize")
_DEEPEST = 4  # of the models that one calls in its own class


@dataclass
class Conduct:
    """What a model may do. Parameters are known by their positions."""

    stored: set[int] = field(default_factory=set)
    deleted: set[int] = field(default_factory=set)
    indices: set[int] = field(default_factory=set)  # they choose an element
    releases: set[str] = field(default_factory=set)  # how many elements
    drops: set[str] = field(default_factory=set)
    hands_out: bool = False  # an element or its position
    takes: str = ""  # `copy` or `move`, of another container's elements
    adopts: bool = False
    is_open: bool = False  # it calls something whose conduct is not known here


class ConductReader:
    def __init__(self, methods: Callable[[str], Sequence[Routine]], deallocators: Callable[[str], bool]) -> None:
        """`methods` gives the overloads of the class's other methods."""
        self._methods, self._is_deallocator = methods, deallocators

    def read(self, routine: Routine) -> Conduct:
        conduct = Conduct()
        names = {formal.name: {position} for position, formal in enumerate(routine.formals)}
        _Reading(self._methods, self._is_deallocator, conduct, names, 0).block(routine.body, repeated=False)
        return conduct


_ELEMENT = -1  # stands among the parameters' positions for an element, or the position of one


@dataclass
class _Reading:
    methods: Callable[[str], Sequence[Routine]]
    is_deallocator: Callable[[str], bool]
    conduct: Conduct
    names: dict[str, set[int]]  # what each may be
    depth: int

    def block(self, body: Sequence[Code], repeated: bool) -> set[int]:
        """Read statements, and give what they may return."""
        return {each for code in body for each in self._statement(code, repeated)}

    def _statement(self, code: Code, repeated: bool) -> set[int]:
        conduct = self.conduct
        if code.form == "block":
            return self.block(code.parts, repeated)
        if code.form in BRANCHING:
            arms = [part for part in code.parts if part.form in ("block", "choice")]
            given = {each for part in code.parts if part not in arms for each in self._value(part, repeated)}
            self.names |= {code.word: given} if code.form == "loop" else {}
            return self.block(arms, repeated or code.form != "choice")
        values = [self._value(part, repeated) for part in code.parts]
        if code.form == "local":
            self.names[code.word] = values[0]
        elif code.form in ("delete", "delete_array"):
            self._release(values[0], repeated)
        elif code.form == "assign" and _ELEMENT in values[0]:
            conduct.stored |= values[1] - {_ELEMENT}
        elif code.form == "assign":
            conduct.hands_out |= bool(values[0]) and _ELEMENT in values[1]
        elif code.form == "result" and values:
            conduct.hands_out |= not self.depth and _ELEMENT in values[0]
            return values[0]
        return set()

    def _release(self, value: set[int], repeated: bool) -> None:
        self.conduct.deleted |= value - {_ELEMENT}
        self.conduct.releases |= {_ALL if repeated else _ONE} if _ELEMENT in value else set()

    def _value(self, code: Code, repeated: bool) -> set[int]:
        if code.form == "call":
            return self._call(code.parts[0], [self._value(each, repeated) for each in code.parts[1:]], repeated)
        values = [self._value(part, repeated) for part in code.parts]
        if code.form == "subscript":
            self.conduct.indices |= values[1]
            return {_ELEMENT}
        if code.form == "name":
            return self.names.get(code.word, set())
        return set() if code.form in TESTS else {each for value in values for each in value}

    def _call(self, callee: Code, arguments: list[set[int]], repeated: bool) -> set[int]:
        conduct, word, given = self.conduct, callee.word, {each for value in arguments for each in value}
        overloads = self.methods(word) if callee.form == "name" and self.depth < _DEEPEST else ()
        if called := next((each for each in overloads if len(each.formals) == len(arguments)), None):
            names = {formal.name: value for formal, value in zip(called.formals, arguments, strict=True)}
            inner = _Reading(self.methods, self.is_deallocator, conduct, names, self.depth + 1)
            return inner.block(called.body, repeated)
        if callee.form == "name" and self.is_deallocator(word):
            self._release(given, repeated)
        elif callee.form == "name" and word not in ("discard", "identify", "is_used", "is_element", "move"):
            conduct.is_open = True
        elif word == "dispose":
            conduct.releases.add(_ONE if arguments else _ALL)
            conduct.drops.add(_ONE if arguments else _ALL)
        elif callee.form == "select" and word in ("copy", "move"):
            conduct.takes = word
        conduct.adopts |= word == "adopt"
        conduct.drops |= {_SOME if repeated else _DROPS[word]} if word in _DROPS else set()
        conduct.stored |= (arguments[-1] if arguments[word == "resize" :] else set()) if word in _STORES else set()
        conduct.stored.discard(_ELEMENT)
        return {_ELEMENT} if word in ("end", "find", "ensure") else given if word == "move" else set()


def differences(name: str, parameters: Sequence[str], model: Conduct, body: Conduct) -> Iterator[tuple[str, str]]:
    """What the model says that a method does, with what its body does instead."""
    for position, parameter in enumerate(parameters):
        said, done = (_fate(position, parameter, each) for each in (model, body))
        if said != done:
            yield said, done
        elif position in body.indices - model.indices and model.hands_out:
            yield f"ignores '{parameter}'", "chooses the element by it"
    if not _are_alike(model.releases, body.releases):
        yield f"releases {_amount(model.releases)}", f"releases {_amount(body.releases)}"
    if name not in (CONSTRUCTOR, DESTRUCTOR) and not _are_alike(model.drops, body.drops):
        yield f"removes {_amount(model.drops)}", f"removes {_amount(body.drops)}"
    if model.hands_out != body.hands_out:
        words = ("hands out no element", "hands out an element")
        yield words[model.hands_out], words[body.hands_out]
    if model.takes != body.takes and not (model.stored and not model.takes):
        verbs = {"": "leaves", "copy": "copies", "move": "moves"}
        yield f"{verbs[model.takes]} the other container's elements", f"{verbs[body.takes]} them"
    if model.adopts and not body.adopts:
        yield "decides whether dropped elements are released", "does not"


def _fate(position: int, parameter: str, conduct: Conduct) -> str:
    verb = "stores" if position in conduct.stored else "releases" if position in conduct.deleted else "does not keep"
    return f"{verb} '{parameter}'"


def _amount(amounts: set[str]) -> str:
    return next((each for each in (_ALL, _SOME, _ONE) if each in amounts), _NONE)


def _are_alike(one: set[str], other: set[str]) -> bool:
    return _amount(one) == _amount(other) or (bool(one) and bool(other) and _SOME in one | other)
