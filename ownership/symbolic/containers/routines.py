"""Apply a container routine's spec to the elements that the path has seen. What the spec leaves open is forgotten.

A container's state is in *ghost* members, which only the machine gives it: its "size" and, for each type variable, a
"row" of the elements added, a "found" row of those that lookups returned, and a "destroyer" (1 frees, 0 does not).
"""

from msgspec.structs import replace

from ownership.ir.types import TypeKind
from ownership.spec import vocabulary as spec
from ownership.spec.vocabulary import Action, Named, Outcome, Path, Pointer, Signature, SpecType, Variable
from ownership.symbolic import limits, memory
from ownership.symbolic.arithmetic import plus
from ownership.symbolic.calls.site import Site
from ownership.symbolic.calls.spec_summary import summary_of
from ownership.symbolic.conditions import range_of, resolved
from ownership.symbolic.containers import members, rows
from ownership.symbolic.containers.dropping import destroy, drop_all, ghost
from ownership.symbolic.lifetime import set_typestate, typestate_here
from ownership.symbolic.ranges import ZERO
from ownership.symbolic.run import Run
from ownership.symbolic.state import COUNTED, FREED, Blank, State, Typestate
from ownership.symbolic.terms import Birth, Sort, Term, Value, born


def arguments_of(held: SpecType) -> tuple[SpecType, ...]:
    """The element types of a pointer to a container."""
    return held.target.arguments if isinstance(held, Pointer) and isinstance(held.target, Named) else ()


def variables_of(held: SpecType) -> list[str]:
    """The type variables of a pointer to a container, such as `K` and `V`. A fixed element type has an empty name."""
    return [argument.name if isinstance(argument, Variable) else "" for argument in arguments_of(held)]


class Routine:
    """One outcome of one call to a routine. Its *subject* is the first container among the arguments, unless null."""

    def __init__(self, run: Run, state: State, site: Site, signature: Signature, outcome: Outcome) -> None:
        self._run, self._state, self._site, self._signature, self._outcome = run, state, site, signature, outcome
        given = list(zip(signature.parameters, site.arguments, strict=False))
        self._containers = [
            (number, value) for number, (formal, value) in enumerate(given) if variables_of(formal.type)
        ]
        self._number = self._containers[0][0] if self._containers else None  # the subject's position
        subject = 0 if self._number is None else site.arguments[self._number]
        self._subject = subject if isinstance(subject, Term) and range_of(state, subject) != ZERO else None
        self._variables = variables_of(signature.result if self._number is None else given[self._number][0].type)
        takes = [effect for effect in outcome.effects if isinstance(effect, spec.Take) and not effect.path.steps]
        takes = [take for take in takes if take.path.root < len(given)]
        # A take whose share is a type variable adds an element. `_taken` is a take of the subject itself.
        self._added = {take.share: site.arguments[take.path.root] for take in takes if take.share in self._variables}
        self._taken = next((take for take in takes if take.path.root == self._number), None)
        self._actions = [effect for effect in outcome.effects if isinstance(effect, spec.Elements)]
        self._callbacks = [value for parameter, value in given if isinstance(parameter.type, spec.Callback)]
        # A search that follows objects need not cover every answer, so it keeps track of a container's only element.
        is_search = bool(state.ledger.accounts) and not run.covers_all and len(self._variables) == 1
        self._is_sole = is_search and self._subject is not None and state.cells.get(ghost(self._subject, "size")) == 1
        self._empties: bool | None = None  # whether the only element leaves, if its fate is known

    def _result_for_sole(self, container: Term) -> Value | None:
        """The result of a routine on a container with one element, if that settles where the element is afterwards."""
        result, effects = self._signature.result, self._outcome.effects
        if self._added or any(value is not container for _, value in self._containers):
            return None
        actions = [effect.action for effect in self._actions]
        known: Value | None = None
        if leaving := [effect for effect in effects if isinstance(effect, spec.Give | spec.Escape)]:
            is_named = leaving == [spec.Give(Path(1), self._variables[0])]  # as by `remove(list, element)`
            if is_named and self._sought() is self._state.cells.get(ghost(container, "row", 0)):
                self._empties, known = True, int(not self._is_list())
        elif isinstance(result, Variable) and not (actions or self._taken or self._peeks()):  # it pops the element
            self._empties, known = True, self._state.cells.get(ghost(container, "row", 0))
        elif result == self._signature.parameters[self._number or 0].type and self._is_list():
            if self._taken and actions == [Action.REMOVE]:  # it deletes the only link
                self._empties, known = True, 0
            elif not actions and (self._taken or self._peeks()):  # it reorders the list, or finds the only link
                self._empties, known = False, container
        self._empties = None if known is None else self._empties
        return known

    def _is_list(self) -> bool:
        """Whether the subject is its own first link."""
        target = self._site.step.arguments[self._number or 0].type.target
        return target is not None and bool(self._run.layout.links(target.record))

    def result(self, fresh: Value) -> Value:
        """The call's result: the same list if it is extended and handed back, the element peeked at, or `fresh`."""
        result = self._signature.result
        if self._subject is None:
            return fresh
        if self._is_sole and (known := self._result_for_sole(self._subject)) is not None:
            return known
        if self._taken and self._added and variables_of(result) == self._variables:
            return self._subject
        if isinstance(result, Variable) and result.name in self._variables and not self._actions and self._peeks():
            return self._peek(self._subject, self._variables.index(result.name), fresh)
        return fresh

    def _peeks(self) -> bool:
        """Whether the outcome gives the caller no new pointer, so that an element which it returns stays inside."""
        return not any(
            isinstance(effect, spec.Set) and isinstance(effect.source, spec.New) for effect in self._outcome.effects
        )

    def _sought(self) -> Value:
        """The argument after the container, which is the key or the index of an element."""
        rest = self._site.arguments[(self._number or 0) + 1 :]
        return resolved(self._state, rest[0]) if rest else self._run.unknown("sought")

    def _find(self, container: Term, variable: int, or_only: bool) -> Term | None:
        """The cell of the sought element, if known. With `or_only`, a container's sole element also matches."""
        state, sought = self._state, rows.plain_key(self._sought())
        keys, row = ghost(container, "row", 0), ghost(container, "row", variable)
        for address, element in rows.elements(state, keys).items():
            if rows.plain_key(element.get((), keys)) == sought and sought != 0:
                return row if address is keys or address.step is None else row.at(address.step)
        if (found := rows.keyed(ghost(container, "found", variable), sought)) in state.seen:
            return found
        arguments = self._site.step.arguments[(self._number or 0) + 1 :]
        if len(self._variables) == 1 and arguments and arguments[0].type.kind is TypeKind.NUMBER:
            return rows.position(self._run, row, sought)
        return row if or_only and state.cells.get(ghost(container, "size")) == 1 else None

    def _peek(self, container: Term, variable: int, fresh: Value) -> Value:
        """The element that a lookup returns. An unknown one is `fresh`, and is kept so that the next lookup agrees."""
        cell = self._find(container, variable, or_only=len(self._variables) == 1)
        if cell is not None:
            return memory.load(self._run, self._state, cell)
        self._state.seen[rows.keyed(ghost(container, "found", variable), self._sought())] = fresh
        return fresh

    def apply(self, result: Value) -> None:
        """Update the container: begin a new one, note its destroyers, drop elements, and then add some."""
        run, state, container = self._run, self._state, self._subject
        if container is not None and self._empties is not None:
            if self._empties:
                rows.drop(state, ghost(container, "row", 0))
                state.cells[ghost(container, "size")] = 0
            return
        if container is None and isinstance(result, Term) and result.sort is Sort.NEW and len(self._containers) < 2:
            self._begin(container := result)
        elif container is not None and self._loses_elements(result):
            self._lose_all()
            container = container if len(self._containers) == 1 else None
        if self._subject and not (self._added or self._taken or self._actions):
            memory.lose_contents(state, self._subject)  # its answer may be one that the elements rule out
        if container is None or len(self._variables) > limits.MAX_TYPE_VARIABLES:
            memory.lose_sight(state, self._added.values())
            return
        for clause in self._signature.where:
            if isinstance(clause, spec.Destroyer) and clause.variable in self._variables:
                by = self._site.arguments[clause.by.root] if isinstance(clause.by, Path) else int(clause.by)
                cell = ghost(container, "destroyer", self._variables.index(clause.variable))
                memory.store(run, state, cell, 1 if self._frees(by) else 0 if by == 0 else run.unknown(cell))
        if self._count_references(container):
            self._drop(container)
        if self._added:
            self._add(container)

    def _begin(self, container: Term) -> None:
        """Start to follow a container that the call has made. It is known to be empty only for some specs."""
        self._state.fills[container] = Blank.UNKNOWN
        # A routine that is given nothing cannot make an element of a type that it does not know.
        is_generic = not self._site.arguments and all(
            type(each) is Variable for each in arguments_of(self._signature.result)
        )
        has_destroyer = any(isinstance(clause, spec.Destroyer) for clause in self._signature.where)
        is_filled = any(effect.action is Action.FILL for effect in self._actions)
        if (is_generic or self._number is not None or has_destroyer) and not is_filled:
            self._state.cells[ghost(container, "size")] = 0
        for position, held in enumerate(arguments_of(self._signature.result)):
            if isinstance(held, Pointer) and held.owns:
                self._run.acquire_elements(self._state, ghost(container, "row", position))
        family = self._run.world.program.specs.families.get(container.birth.family or "")
        if family and family.counted:
            self._state.typestates[container] = Typestate(COUNTED, references=1)

    def _loses_elements(self, result: Value) -> bool:
        """Whether the routine takes some element out, or lets something else get at them."""
        pops = not self._peeks() and not self._added and self._taken is None
        visits = bool(self._callbacks) and self._taken is None and not self._signature.where
        steals = any(effect.action not in (Action.CLEAR, Action.REMOVE, Action.DISPLACE) for effect in self._actions)
        relinks = self._taken is not None and result is not self._subject and bool(variables_of(self._signature.result))
        return pops or visits or steals or relinks or len(self._containers) > 1

    def _lose_all(self) -> None:
        for _, value in self._containers:
            if isinstance(value, Term):
                members.lose(self._run, self._state, value)

    def _count_references(self, container: Term) -> bool:
        """Update the container's reference count. Return whether the call drops the last reference, or none."""
        state, typestate = self._state, self._state.typestates.get(container)
        gives = any(
            isinstance(effect, spec.Give) and effect.path == Path(self._number or 0) for effect in self._outcome.effects
        )
        family = self._run.world.program.specs.families.get(self._taken.family or "") if self._taken else None
        takes = family is not None and family.counted
        if typestate is None or typestate.state != COUNTED:
            if takes:
                self._lose_all()
            return not takes
        state.typestates[container] = typestate = replace(typestate, references=typestate.references + gives - takes)
        if not typestate.references:
            del state.typestates[container]
            if self._actions:
                set_typestate(self._run, state, container, typestate_here(self._run, FREED, "it is freed here"))
        return not takes or not typestate.references

    def _drop(self, container: Term) -> None:
        """Destroy the elements that the routine removes, displaces or clears."""
        run, state = self._run, self._state
        actions = [
            (effect.action, self._variables.index(effect.variable))
            for effect in self._actions
            if effect.variable in self._variables
        ]
        removed = []
        for action, variable in actions:
            # An insertion into a map displaces the old value under its key. The values are the last type variable.
            if action is Action.REMOVE or (action is Action.DISPLACE and variable == len(self._variables) - 1 > 0):
                cell = self._find(container, variable, or_only=action is Action.REMOVE)
                value = 0 if cell is None else memory.load(run, state, cell)
                if value not in self._added.values():
                    destroy(run, state, container, variable, value, self._birth())
                removed.append(cell)
                if cell is not None:
                    state.cells.pop(cell, None)
        if self._taken and any(map(self._frees, self._callbacks)):  # as `g_list_free_full(list, free)`
            memory.store(run, state, ghost(container, "destroyer", 0), 1)
            actions.append((Action.CLEAR, 0))
        elif self._callbacks:
            memory.lose_contents(state, container)
        for action, variable in actions:
            if action is Action.CLEAR:
                drop_all(run, state, container, variable, self._birth())
                memory.store(run, state, ghost(container, "size"), 0)
        if any(removed) or (removed and not self._added):  # the positions of the rest are not known
            members.lose(run, state, container)

    def _add(self, container: Term) -> None:
        run, state, cell = self._run, self._state, ghost(container, "size")
        size = memory.load(run, state, cell)
        for name, value in self._added.items():
            row = ghost(container, "row", self._variables.index(str(name)))
            if size != 0 and len(self._variables) == 1:  # a spec does not say where it goes
                rows.shuffle(state, [value, *(element.get((), 0) for element in rows.elements(state, row).values())])
            memory.store(run, state, rows.position(run, row, size), value)
        memory.store(run, state, cell, plus(size, 1))

    def _birth(self) -> Birth:
        return born(self._run.step.at, f"its container destroys it here, in '{self._site.title}'")

    def _frees(self, destroyer: Value) -> bool:
        """Whether a function always frees its argument, unless that is null. A number stands for a spec's yes or no."""
        if isinstance(destroyer, int) or destroyer.sort is not Sort.FUNCTION:
            return isinstance(destroyer, int) and destroyer != 0
        world, name = self._run.world, str(destroyer.name)
        world.facts.interfaces.consult(name)
        if signature := world.program.spec(name):
            return 0 in summary_of(world, signature).released
        return self._run.always_frees(name)
