"""`assume f takes p;`: how it is read and written, and how it amends a signature."""

from collections.abc import Mapping, Sequence

from msgspec.structs import replace

from ownership.spec.checking.guards import is_null
from ownership.spec.names import quote, unquote
from ownership.spec.scope import Scope
from ownership.spec.syntax import Node
from ownership.spec.vocabulary import (
    RESULT,
    Assumption,
    Conduct,
    Effect,
    Escape,
    Give,
    New,
    Outcome,
    Path,
    Set,
    Signature,
    Step,
    Take,
)

OF_ARGUMENTS = (Conduct.TAKES, Conduct.BORROWS, Conduct.MAY_TAKE)
OF_OUTPUTS = (Conduct.GIVES, Conduct.LENDS)


def read_assumption(node: Node, scope: Scope) -> Assumption:
    function, word, star, name = node.children
    scope.require_word(word, "assumption", list(Conduct))
    conduct, is_result = Conduct(str(word)), name == "return"
    if (star and is_result) or bool(star or is_result) != (conduct in OF_OUTPUTS):
        wanted = "'return' or '*' and a parameter" if conduct in OF_OUTPUTS else "a parameter"
        raise scope.error(star or name, f"expected {wanted} after '{conduct}'")
    pointer = f"{star or ''}{unquote(name)}"
    return Assumption(unquote(function).removeprefix("::"), conduct, pointer, scope.place(function))


def format_assumption(assumption: Assumption) -> str:
    return f"assume {quote(assumption.function)} {assumption.conduct} {assumption.pointer};"


def path_of(pointer: str, parameters: Sequence[str]) -> Path | None:
    """None if the function has no such parameter."""
    if pointer == "return":
        return RESULT
    positions = {name: n for n, each in enumerate(parameters) for name in (each, f"#{n + 1}")}
    position = positions.get(pointer.removeprefix("*"))
    return None if position is None else Path(position, (Step.LOAD,) if pointer.startswith("*") else ())


def pointer_at(path: Path, parameters: Sequence[str]) -> str:
    """How an assumption names a path. A parameter goes by its position if its name will not do."""
    if path == RESULT:
        return "return"
    name = parameters[path.root] if path.root < len(parameters) else ""  # a variadic argument has none
    is_usable = name and name == quote(name, ("return",)) and parameters.count(name) == 1
    return f"{'*' * len(path.steps)}{name if is_usable else f'#{path.root + 1}'}"


def amended(signature: Signature, assumed: Mapping[Path, Conduct]) -> Signature:
    for path, conduct in assumed.items():
        amend = _with_output if conduct in OF_OUTPUTS else _with_argument
        signature = replace(signature, outcomes=tuple(amend(each, path, conduct) for each in signature.outcomes))
    return signature


def _with_argument(outcome: Outcome, path: Path, conduct: Conduct) -> Outcome:
    """What was inferred of the object and of its members goes. Where it is stored, an unknown pointer is left."""
    moves = [each for each in outcome.effects if isinstance(each, Take | Give | Escape) and each.path.root == path.root]
    takes = {each.path: each for each in moves if isinstance(each, Take)}

    def without_store(effect: Effect) -> Effect:
        is_store = isinstance(effect, Set) and effect.source == path and effect.target != RESULT
        return replace(effect, source=New(None)) if is_store else effect

    others = (each for each in outcome.effects if each not in moves)
    effects = [without_store(each) for each in others if not (isinstance(each, Set) and each.target in takes)]
    if conduct is not Conduct.BORROWS:
        effects.insert(0, Take(path, family=takes.get(path, Take(path)).family, maybe=conduct is Conduct.MAY_TAKE))
    return replace(outcome, effects=tuple(effects))


def _with_output(outcome: Outcome, path: Path, conduct: Conduct) -> Outcome:
    """An outcome that hands back null, or that leaves an out-parameter alone, stays as it is."""
    store = next((each for each in outcome.effects if isinstance(each, Set) and each.target == path), None)
    is_absent = isinstance(store.source, int) if store else path != RESULT
    if is_absent or outcome.throws or is_null(path, outcome.guard):
        return outcome
    source = store.source if store and isinstance(store.source, New) else New(None)
    others = (each for each in outcome.effects if each not in (store, Escape(path)))
    return replace(outcome, effects=(Set(path, replace(source, share=conduct is Conduct.GIVES)), *others))
