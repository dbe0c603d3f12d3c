"""How a function's result tells success from failure."""

from dataclasses import dataclass, field

from msgspec.structs import replace

from ownership.spec.gir.habits import habits
from ownership.spec.gir.model import BOOLEAN, NOTHING, SIGNED_SIZE, Value
from ownership.spec.vocabulary import RESULT, Effect, New, Outcome, Path, Set, Take, Test

_NONZERO, _ZERO = Test(RESULT, "!=", 0), Test(RESULT, "==", 0)


@dataclass
class Behaviour:
    always: list[Effect] = field(default_factory=list)
    passed_out: dict[Path, New] = field(default_factory=dict)  # on success
    returned: list[Effect] = field(default_factory=list)  # likewise
    error: Path | None = None  # where a failure is reported


def outcomes(behaviour: Behaviour, result: Value, is_pointer: bool, may_be_empty: bool) -> tuple[Outcome, ...]:
    """A result that `may_be_empty` is a list, for which null is no failure."""
    returned = behaviour.returned
    passed_out = [Set(*each) for each in behaviour.passed_out.items()]
    doubted = [Set(path, _unknown(new)) for path, new in behaviour.passed_out.items() if new.share is not False]

    def outcome(test: Test | None, *effects: Effect) -> Outcome:
        return Outcome((test,) if test else (), (*behaviour.always, *effects))

    kind = result.type.name
    if behaviour.error is None:
        if doubted and (kind == BOOLEAN or (is_pointer and result.nullable)):
            # Most leave their out-parameters alone when they fail, but some do not.
            return outcome(_NONZERO, *returned, *passed_out), outcome(_ZERO, *doubted)
        return (outcome(None, *returned, *passed_out),)

    # As in the shipped specs, an error replaces one that is set already.
    error, forgotten = New(True, habits().families.error), Take(behaviour.error)
    failed = (forgotten, Set(behaviour.error, error))
    if kind == BOOLEAN or is_pointer:
        succeeded = None if passed_out and is_pointer and (result.nullable or may_be_empty) else _NONZERO
        return outcome(succeeded, *returned, *passed_out), outcome(_ZERO, *failed)
    if kind == SIGNED_SIZE:
        return outcome(Test(RESULT, ">=", 0), *passed_out), outcome(Test(RESULT, "<", 0), *failed)
    if kind == NOTHING:
        return outcome(None, *passed_out), outcome(None, forgotten, Set(behaviour.error, replace(error, nonnull=True)))
    # Which number means failure is said only in prose.
    unsure = [Set(path, _unknown(new)) for path, new in behaviour.passed_out.items()]
    return (outcome(None, *unsure, forgotten, Set(behaviour.error, _unknown(error))),)


def _unknown(new: New) -> New:
    return new if new.share is False else New(None, new.family)
