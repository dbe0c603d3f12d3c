"""Read a signature off a solution: the projection of a function's constraints on what its callers can see."""

from collections import defaultdict
from typing import NamedTuple

from msgspec.structs import replace

from ownership.infer.boundary.outcome import OutcomeBuilder, PendingEffect
from ownership.infer.boundary.result_codes import tests_for
from ownership.infer.structure.shapes import CALLBACK
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Priority
from ownership.solver.linear import ZERO, Constraint, Linear
from ownership.solver.project import project
from ownership.solver.solve import Solution
from ownership.spec.shorthand import canonical
from ownership.spec.vocabulary import (
    RESULT,
    RETURN,
    Action,
    Clause,
    Destroyer,
    Effect,
    Elements,
    Escape,
    Freed,
    Give,
    New,
    Outcome,
    Owns,
    Path,
    SameOwnership,
    Set,
    Share,
    Signature,
    Take,
    Test,
)
from ownership.symbolic.ranges import ALL, NATURAL, NULL, Range


class Boundary:
    """What a solution says of the variables that callers can see: which are fixed, and which are equal.

    A slot's `variable` says whether it owns, and `variable + 1` whether its container's destroyer releases. Equal
    variables have one *leader*. `frame.undecided` has those of the fields and globals that are still to be decided.
    """

    def __init__(
        self, frame: Frame, builders: list[OutcomeBuilder], constraints: list[Constraint], solution: Solution
    ) -> None:
        self._frame = frame
        self._values = solution.values
        self._names = {slot.variable: name for slot, name in frame.scheme.names.items()}
        amounts = [pending.amount for builder in builders for pending in builder.effects if pending.amount]
        visible = {variable for amount in amounts for variable, _ in amount.terms}
        visible.update(self._names, (variable + 1 for variable in self._names), frame.undecided)
        # A guess that happens to hold must not bind callers.
        firm = [item if item.priority < Priority.UNKNOWN else item._replace(expression=ZERO) for item in constraints]
        self._fixed, equal = project(firm, solution, visible & self._values.keys())
        self._leaders = {other: leader for leader, other in equal}
        self._class_names: dict[int, str] = {}  # for each class of equal variables, the name that stands for it
        for variable, name in (
            *((variable, slot.name) for variable, slot in frame.undecided.items() if variable == slot.variable),
            *self._names.items(),
        ):
            self._class_names.setdefault(self._leaders.get(variable, variable), name)

    def is_open(self, variable: int) -> bool:
        """Whether each caller chooses this variable for itself."""
        return variable in self._names and variable not in self._fixed

    def share(self, amount: Linear) -> Share:
        """An amount as a signature says it: a type variable if callers may choose it, and else its solved value."""
        if len(amount.terms) == 1 and amount.constant == 0:
            variable = amount.terms[0][0]
            if variable in self._frame.undecided:
                return self._frame.undecided[variable].name
            if variable not in self._fixed and (name := self._class_names.get(self._leaders.get(variable, variable))):
                return name
        return amount.value(self._values) > 0

    def differ(self, remainders: tuple[Linear, ...]) -> bool:
        """Whether the solution has some of an input's balances negative, and others not."""
        values = defaultdict(int, self._values) if remainders else {}
        return len({remainder.value(values) < 0 for remainder in remainders}) > 1

    def clauses(self) -> list[Clause]:
        """The `where` clauses that say which type variables must own, which must agree, and what destroys them."""
        found: list[Clause] = []
        untyped = {slot.variable: family for slot, family in self._frame.seen.releases.untyped_blocks.items()}
        for variable, name in self._names.items():
            if variable in self._fixed:
                found.append(Owns(name, bool(self._fixed[variable])))
            elif (class_name := self._class_names[self._leaders.get(variable, variable)]) != name:
                found.append(SameOwnership(name, class_name))
            if variable in untyped:
                found.append(Freed(name, untyped[variable]))
            bound = variable + 1 in self._fixed or variable + 1 in (*self._leaders, *self._leaders.values())
            if bound and not self._is_left_to_destroyer(variable):
                found.append(Destroyer(name, self._callback_behind(variable + 1) or bool(self._values[variable + 1])))
        return found

    def _is_left_to_destroyer(self, variable: int) -> bool:
        """Whether elements must own exactly if their container's destroyer releases them."""
        return self.is_open(variable) and self._leaders.get(variable, variable) == self._leaders.get(variable + 1)

    def removals(self) -> list[PendingEffect]:
        """An effect `remove<T>` for each container whose elements must own exactly if its destroyer releases them."""
        return [
            PendingEffect(Elements(Action.REMOVE, Path(position), self._names[slot.find().variable]))
            for position, shape in enumerate(self._frame.function_shapes.parameters)
            for slots in shape.find().views.values()
            for slot in slots
            if self._is_left_to_destroyer(slot.find().variable)
        ]

    def _callback_behind(self, destroyer: int) -> Path | None:
        """The callback parameter that becomes this destroyer: it takes its argument exactly if the destroyer does."""
        leader = self._leaders.get(destroyer, destroyer)
        for position, shape in enumerate(self._frame.function_shapes.parameters):
            for slot in shape.find().views.get(CALLBACK, [])[1:2]:  # its first parameter, which follows its result
                variable = slot.find().variable
                if destroyer not in self._fixed and self._leaders.get(variable, variable) == leader:
                    return Path(position)
        return None


def signature_of(frame: Frame, builders: list[OutcomeBuilder], boundary: Boundary) -> Signature:
    """The function's signature: one outcome for each builder, with its amounts solved, and equal ones merged."""
    finished = []
    for throws in (False, True):
        whole = NATURAL if frame.function.returns.is_data_pointer and not throws else ALL
        sketches = [
            Sketch(
                (*builder.case.guard, *builder.guard),
                builder.case.result,
                _effects(builder.effects + boundary.removals(), boundary),
            )
            for builder in builders
            if builder.case.throws == throws
        ]
        for guard, result, effects in _coalesced(sketches, whole):
            finished.append(Outcome((*tests_for(RESULT, result, whole), *guard), effects, throws))
    types = frame.function_shapes.signature
    return canonical(replace(types, outcomes=tuple(finished), where=(*types.where, *boundary.clauses())))


def _effects(pending: list[PendingEffect], boundary: Boundary) -> tuple[Effect, ...]:
    """The `pending` effects with their shares solved, less those that turn out to move nothing."""
    effects: list[Effect] = []
    for effect, amount, remainders, condition in pending:
        share = True if amount is None else boundary.share(amount)
        if isinstance(effect, Take) and boundary.differ(remainders):
            # Some exits take it and some do not. That is the function's own violation, and none of its callers'.
            borrowed = [] if effect.path.steps else [Escape(effect.path)]
            maybe = replace(effect, share=share or effect.share, maybe=True, when=condition)
            effects += [maybe] if share or (condition and any(left.highest < 0 for left in remainders)) else borrowed
        elif isinstance(effect, (Take, Give)):
            effects += [effect if share is True else replace(effect, share=share)] if share else []
        elif isinstance(effect, Set) and isinstance(effect.source, New) and amount is not None:
            new = replace(effect.source, share=share, family=effect.source.family if share else None)
            # A result is borrowed unless the signature says otherwise.
            effects += [] if effect.target == RESULT and new == New(False) else [Set(effect.target, new)]
        else:
            effects.append(effect)
    # What is taken outright is not the caller's concern, so its escape is left out.
    taken = {effect.path for effect in effects if isinstance(effect, Take) and effect.share is True}
    kept = {effect for effect in effects if not (isinstance(effect, Escape) and effect.path in taken)}
    return tuple(sorted(kept, key=repr))


class Sketch(NamedTuple):
    """An outcome whose result is still a range, and not yet a list of tests."""

    guard: tuple[Test, ...]
    result: Range
    effects: tuple[Effect, ...]


def _coalesced(sketches: list[Sketch], whole: Range) -> list[Sketch]:
    """Merge the outcomes that do the same to ownership, as each outcome makes a caller's analysis fork."""
    kept: list[Sketch] = []
    for sketch in sketches:
        for index, other in enumerate(kept):
            if (effects := _common_effects(sketch, other, whole)) is not None:
                guard = tuple(test for test in other.guard if test in sketch.guard)
                if _is_safe(guard, sketch, other, sketches, whole):
                    kept[index] = Sketch(guard, other.result.join(sketch.result), effects)
                    break
        else:
            kept.append(sketch)
    return kept if len(kept) == len(sketches) else _coalesced(kept, whole)


def _is_safe(guard: tuple[Test, ...], one: Sketch, other: Sketch, sketches: list[Sketch], whole: Range) -> bool:
    """Whether a merged outcome, with its weaker guard, would admit no call that should go to another."""
    if not one.result.joins_exactly(other.result) and (_is_code(one, sketches) or _is_code(other, sketches)):
        return False
    if one.guard == other.guard:
        return True
    differ_in_one_test = len(guard) == len(one.guard) - 1 == len(other.guard) - 1
    if one.result == other.result and differ_in_one_test and _opposite(one.guard, other.guard):
        return True
    return all(
        _common_effects(one, third, whole) is not None and _common_effects(other, third, whole) is not None
        for third in sketches
    )


def _is_code(sketch: Sketch, sketches: list[Sketch]) -> bool:
    """Whether an outcome's exact result is what tells it from another whose result has the same sign."""
    code = sketch.result.low
    others = (other.result for other in sketches if other.guard == sketch.guard and other.effects != sketch.effects)
    return code == sketch.result.high and any(known.low * code > 0 or known.high * code > 0 for known in others)


def _opposite(one: tuple[Test, ...], other: tuple[Test, ...]) -> bool:
    """Whether two guards differ only in how they compare one pair of values, as `flag == 0` and `flag != 0` do."""
    differing = set(one) ^ set(other)
    return len({(test.left, test.right) for test in differing}) == 1


def _common_effects(one: Sketch, other: Sketch, whole: Range) -> tuple[Effect, ...] | None:
    """The effects of one outcome that covers both, or None. A null result may count as a new object of any kind.

    Escapes need not agree, and are pooled. `whole` is the range of all results, which is NATURAL for a pointer.
    """
    escapes = [effect for effect in dict.fromkeys((*one.effects, *other.effects)) if isinstance(effect, Escape)]
    for first, second in ((one, other), (other, one)):
        firm = [tuple(effect for effect in side.effects if not isinstance(effect, Escape)) for side in (first, second)]
        rest = tuple(effect for effect in firm[1] if not _describes_new_result(effect))
        if firm[0] == firm[1] or (whole == NATURAL and first.result == NULL and firm[0] == rest):
            return tuple(sorted((*firm[1], *escapes), key=repr))
    return None


def _describes_new_result(effect: Effect) -> bool:
    """Whether an effect is about a new result or its contents, and so says nothing if the result is null."""
    if isinstance(effect, Set):
        return effect.target.root == RETURN and not isinstance(effect.source, Path)
    return isinstance(effect, Elements) and effect.path.root == RETURN
