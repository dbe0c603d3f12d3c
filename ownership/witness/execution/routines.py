"""The containers that have specs, with every element at a known position. What a spec leaves open is forgotten.

A list is a chain of real links in memory. Any other container has ghost members: its length, its references and, for
each type variable, a row of elements and a destroyer.
"""

from ownership.ir.operations import Argument, Call
from ownership.ir.types import Field, Type, TypeKind
from ownership.program.layout import Role
from ownership.spec import vocabulary as spec
from ownership.spec.vocabulary import Action, Path, Pointer, Quality, Signature, Variable
from ownership.symbolic import memory
from ownership.symbolic.calls.site import Site
from ownership.symbolic.calls.spec_summary import summary_of
from ownership.symbolic.conditions import resolved
from ownership.symbolic.containers.routines import arguments_of, variables_of
from ownership.symbolic.containers.rows import position
from ownership.symbolic.lifetime import set_typestate, typestate_here
from ownership.symbolic.rules import require
from ownership.symbolic.state import FREEABLE, FREED, LIVE, Blank, State
from ownership.symbolic.terms import Sort, Term, Value, born
from ownership.witness.execution import texts
from ownership.witness.execution.machine import Machine
from ownership.witness.execution.rows import are_equal

_VOID = Type(TypeKind.VOID, "void")
_POINTER = Type(TypeKind.POINTER, "void *", _VOID)
_LONGEST = 64  # A longer container is not followed, since each change rewrites it.

Entry = tuple[Value, ...]
"""An element, or a key and a value. In a list, the link comes last."""


class UnfollowedError(Exception):
    """The spec, or what the path knows, does not say what a routine does."""


def row_at(container: Term, record: str, variable: int) -> Term:
    return container.at(Field(record, f"$row{variable}"))


class Holder:
    """One container on one path. An empty list is null."""

    def __init__(self, run: Machine, state: State, address: Value, record: str) -> None:
        self._run, self._state, self.address, self._record = run, state, resolved(state, address), record
        container, members = run.layout.container(record), run.layout.records.get(record)
        self._width = len(container.variables) if container else 0
        self._members = {Field(record, name): held for name, held in (members.members.items() if members else ())}
        self._links = run.layout.links(record)
        self.is_list, self.is_array = bool(self._links), bool(self._with_role(Role.ELEMENTS))

    def ghost(self, name: str) -> Term:
        if not isinstance(self.address, Term):
            raise UnfollowedError
        return self.address.at(Field(self._record, f"${name}"))

    def _with_role(self, role: Role) -> list[Field]:
        return [field for field in self._members if (self._run.layout.role(field) or (None,))[0] is role]

    def _cell(self, variable: int, number: int) -> Term:
        return position(self._run, self.ghost(f"row{variable}"), number)

    def read(self) -> list[Entry]:
        run, state, link, entries = self._run, self._state, self.address, list[Entry]()
        if not self.is_list:
            if not isinstance(length := state.cells.get(self.ghost("length")), int):
                raise UnfollowedError
            variables = range(self._width)
            return [tuple(memory.load(run, state, self._cell(each, n)) for each in variables) for n in range(length)]
        while link != 0:
            if not isinstance(link, Term) or link.sort is not Sort.NEW or len(entries) > _LONGEST:
                raise UnfollowedError
            require(run, state, link, LIVE, None)
            entries.append((memory.load(run, state, link.at(self._with_role(Role.ELEMENT)[0])), link))
            link = memory.load(run, state, link.at(self._links[0]))
        return entries

    def write(self, entries: list[Entry]) -> None:
        run, state = self._run, self._state
        if len(entries) > _LONGEST:
            raise UnfollowedError
        if self.is_list:
            chain = [run.zero(), *(entry[-1] for entry in entries), run.zero()]
            for number, (element, link) in enumerate(entries, 1):
                assert isinstance(link, Term)
                memory.store(run, state, link.at(self._with_role(Role.ELEMENT)[0]), element)
                for field, neighbour in zip(self._links, (chain[number + 1], chain[number - 1]), strict=False):
                    memory.store(run, state, link.at(field), neighbour)
            self.address = chain[1]
            return
        for number, entry in enumerate(entries):
            for variable, element in enumerate(entry):
                memory.store(run, state, self._cell(variable, number), element)
        counts = [field for field in self._with_role(Role.PRIVATE) if self._members[field].kind is TypeKind.NUMBER]
        for cell in (length := self.ghost("length"), *(length.parent.at(each) for each in counts if len(counts) == 1)):
            memory.store(run, state, cell, len(entries))


class Routine:
    """One call to a function of a container. Its *subject* is the first container among the arguments."""

    def __init__(self, run: Machine, state: State, site: Site, signature: Signature) -> None:
        self._run, self._state, self._site, self._signature = run, state, site, signature
        self._given = list(zip((each.type for each in signature.parameters), site.arguments, strict=False))
        self._containers = [number for number, (held, _) in enumerate(self._given) if variables_of(held)]
        self._rest = self._given[1:]
        self._callbacks = [(held, value) for held, value in self._given if isinstance(held, spec.Callback)]

    def apply(self) -> None:
        """Make the call. If it is not followed, all that it is given is forgotten."""
        run, state, site = self._run, self._state, self._site
        try:
            result = self._on_subject() if self._containers else self._create()
        except UnfollowedError:
            for value, argument in zip(site.arguments, site.step.arguments, strict=True):
                if argument.type.target:
                    memory.lose_sight(state, [value])
                    memory.forget(run, state, value) if isinstance(value, Term) else None
            memory.clobber(run, state, run.unknown_writes)
            result = None
        site.finish(state, run.unknown() if result is None else result)

    def _new(self, which: int = 0) -> Term:
        made = self._run.fresh(Sort.NEW, born(self._site.step.at, "it is allocated here"), which)
        self._state.fills[made] = Blank.UNKNOWN
        self._run.acquire(self._state, made, None)
        return made

    def _create(self) -> Value | None:
        signature, target = self._signature, self._site.step.returns.target
        is_empty = not self._given or any(isinstance(clause, spec.Destroyer) for clause in signature.where)
        if not (target and is_empty and variables_of(signature.result)) or self._run.layout.links(target.record):
            raise UnfollowedError
        holder = Holder(self._run, self._state, self._new(), target.record)
        holder.write([])
        for name, value in {"references": 1, "destroyer0": 0, "destroyer1": 0}.items():
            self._state.cells[holder.ghost(name)] = value
        self._set_destroyers(holder, variables_of(signature.result))
        return holder.address

    def _set_destroyers(self, holder: Holder, variables: list[str]) -> None:
        for clause in self._signature.where:
            if isinstance(clause, spec.Destroyer) and clause.variable in variables:
                by = self._site.arguments[clause.by.root] if isinstance(clause.by, Path) else 0
                cell = holder.ghost(f"destroyer{variables.index(clause.variable)}")
                memory.store(self._run, self._state, cell, self._run.unknown(cell) if clause.by is True else by)

    def _on_subject(self) -> Value | None:
        run, state, signature = self._run, self._state, self._signature
        target = self._site.step.arguments[0].type.target
        if self._containers[0] != 0 or target is None or not run.layout.container(target.record):
            raise UnfollowedError
        container = run.layout.container(target.record)
        if container and not container.members:
            return self._iterate(Holder(run, state, self._site.arguments[0], target.record))
        self._variables, self._holder = (
            variables_of(self._given[0][0]),
            Holder(run, state, self._site.arguments[0], target.record),
        )
        require(run, state, self._holder.address, LIVE, self._site.operand(0), self._site.title)
        self._entries = self._holder.read()
        self._outcome = outcome = self._chosen_outcome()
        self._actions = {each.action for each in outcome.effects if isinstance(each, spec.Elements)}
        takes = [each for each in outcome.effects if isinstance(each, spec.Take) and not each.path.steps]
        added = {each.share: self._site.arguments[each.path.root] for each in takes if each.share in self._variables}
        is_taken, gives = any(each.path.root == 0 for each in takes), self._gives()
        self._set_destroyers(self._holder, self._variables)
        if isinstance(signature.result, Variable):
            return self._element()
        if variables_of(signature.result) == self._variables and is_taken and not (added or self._actions or gives):
            return self._reorder()
        if not (is_taken or added or self._actions or self._rest) and (copied := self._copy()) is not None:
            return copied
        if self._callbacks and is_taken:  # as `g_list_free_full(list, free)`
            self._each(self._callbacks[0][1], ())
        elif added and len(self._containers) == 1 and not self._callbacks:
            self._add(tuple(added.get(name, added[self._variables[0]]) for name in self._variables))
        elif Action.DRAIN in self._actions and self._callbacks and self._callbacks[0][0].result != spec.Named("void"):
            return self._filter(self._callbacks[0][1], tuple(self._site.arguments[2:]))
        elif Action.DRAIN in self._actions and self._callbacks and self._actions <= {Action.DRAIN, Action.CLEAR}:
            self._each(self._callbacks[0][1], tuple(self._site.arguments[2:]))
        elif self._rest and (self._actions & {Action.REMOVE, Action.STEAL} or gives - {0}):
            return self._remove()
        elif added or self._actions - {Action.CLEAR, Action.EMPTY} or len(self._containers) > 1:
            raise UnfollowedError
        return self._finish(is_taken, 0 in gives, bool(added))

    def _iterate(self, iterator: Holder) -> Value | None:
        """Start an iterator on a container, or move it to the next entry. Ghost members say where it is."""
        run, state, arguments = self._run, self._state, self._site.arguments
        source, number = iterator.ghost("container"), iterator.ghost("position")
        if self._containers == [0, 1] and (target := self._site.step.arguments[1].type.target):
            memory.store(run, state, source, arguments[1])
            memory.store(run, state, iterator.ghost("record"), texts.literal(run, target.record))
            memory.store(run, state, number, 0)
            return None
        record, reached = texts.text_of(state, state.cells.get(iterator.ghost("record"))), state.cells.get(number)
        outputs = [(held.target, value) for held, value in self._rest if isinstance(held, Pointer)]
        if record is None or not isinstance(reached, int) or len(self._signature.outcomes) != 2 or not outputs:
            raise UnfollowedError
        entries = Holder(run, state, state.cells.get(source, run.unknown()), record).read()
        if reached >= len(entries):
            return 0
        entry = self._in_some_order(entries)[reached]
        for held, address in outputs:
            if isinstance(held, Variable) and isinstance(address, Term):
                memory.store(run, state, address, entry[variables_of(self._given[0][0]).index(held.name)])
        memory.store(run, state, number, reached + 1)
        return 1

    def _reorder(self) -> Value:
        """Rearrange a list that is handed back with the same elements."""
        if len(self._containers) > 1 or not self._holder.is_list:
            raise UnfollowedError
        self._holder.write(self._in_some_order(self._entries))
        return self._holder.address

    def _copy(self) -> Value | None:
        """The new list that borrows the elements, keys or values, if that is what the routine returns."""
        target, names = self._site.step.returns.target, variables_of(self._signature.result)
        sources = (each.source for each in self._outcome.effects if isinstance(each, spec.Set))
        is_new = any(isinstance(source, spec.New) and source.share is True for source in sources)
        if not (is_new and target and self._run.layout.links(target.record) and names and names[0] in self._variables):
            return None
        if arguments_of(self._signature.result) != (Variable(names[0], owns=False),):
            return None
        made, column = Holder(self._run, self._state, 0, target.record), self._variables.index(names[0])
        made.write([(entry[column], self._new(n)) for n, entry in enumerate(self._in_some_order(self._entries))])
        return made.address

    def _in_some_order(self, entries: list[Entry]) -> list[Entry]:
        return entries[::-1] if self._run.choose_place(len(entries)) else entries

    def _gives(self) -> set[int]:
        return {each.path.root for each in self._outcome.effects if isinstance(each, spec.Give)}

    def _chosen_outcome(self) -> spec.Outcome:
        """The outcome that the arguments select, or that says rightly whether the container is empty."""
        outcomes = []
        for outcome in self._signature.outcomes:
            tests = (test for test in outcome.guard if test.left.root >= 0 and isinstance(test.right, int))
            if all(self._passes(test) for test in tests):
                outcomes.append(outcome)
        empty = [each for each in outcomes if any(getattr(e, "action", None) is Action.EMPTY for e in each.effects)]
        if len(outcomes) == 2 and len(empty) == 1:
            outcomes = empty if not self._entries else [each for each in outcomes if each not in empty]
        if len(outcomes) != 1:
            raise UnfollowedError
        return outcomes[0]

    def _passes(self, test: spec.Test) -> bool:
        assert isinstance(test.right, int)
        is_equal = are_equal(self._run, self._state, self._site.arguments[test.left.root], test.right)
        if is_equal is None or test.left.steps or test.comparison not in ("==", "!="):
            raise UnfollowedError
        return is_equal == (test.comparison == "==")

    def _finish(self, is_taken: bool, is_shared: bool, has_added: bool) -> Value | None:
        """Count the subject's references, clear it or free it, and return the call's result."""
        state, holder, result = self._state, self._holder, self._signature.result
        is_returned = variables_of(result) == self._variables and result == self._given[0][0]
        is_released = 0 in summary_of(self._run.world, self._signature).released
        if is_taken and not (is_released or is_returned or Action.CLEAR in self._actions):  # it may be kept
            raise UnfollowedError
        if not holder.is_list and (is_taken or is_shared):
            if not isinstance(count := state.cells.get(cell := holder.ghost("references")), int):
                raise UnfollowedError
            memory.store(self._run, state, cell, count := count + is_shared - is_taken)
            if count:
                return holder.address if is_returned else None
        if Action.CLEAR in self._actions:
            holder.write([])
            for entry in self._entries:
                self._destroy(entry)
        if is_returned and (has_added or not holder.is_list):
            return holder.address
        if variables_of(result) and not any(isinstance(e, spec.Set) and e.source == 0 for e in self._outcome.effects):
            raise UnfollowedError
        for block in ([entry[-1] for entry in self._entries] if holder.is_list else [holder.address]) * is_taken:
            self._free(block)
        stated = [test for test in self._outcome.guard if test.left == spec.RESULT and test.right == 0]
        return int(stated[0].comparison != "==") if stated else None

    def _free(self, block: Value) -> None:
        require(self._run, self._state, block, FREEABLE, None, self._site.title)
        self._run.release(self._state, block, None)
        set_typestate(self._run, self._state, block, typestate_here(self._run, FREED, "it is freed here"))

    def _call(self, function: Value, arguments: tuple[Value, ...]) -> Value:
        if function == 0:
            return 0
        registers = {f"%given{number}": value for number, value in enumerate(arguments)}
        given = tuple(Argument(name, _POINTER) for name in registers)
        call = Call(self._site.step.at, "%answer", "%callback", given, _VOID)
        self._run.run_steps(self._state, [call], registers | {"%callback": function})
        return self._state.registers.pop("%answer", self._run.unknown())

    def _filter(self, test: Value, data: tuple[Value, ...]) -> int:
        """Drop the entries of which a callback is true, and return how many they are."""
        if self._holder.is_list or not self._actions & {Action.CLEAR, Action.STEAL}:
            raise UnfollowedError
        staying = []
        for entry in self._entries:
            is_false = are_equal(self._run, self._state, self._call(test, (*entry, *data)), 0)
            if is_false is None:
                raise UnfollowedError
            if is_false:
                staying.append(entry)
            elif Action.CLEAR in self._actions:
                self._destroy(entry)
        self._holder.write(staying)
        return len(self._entries) - len(staying)

    def _each(self, function: Value, data: tuple[Value, ...]) -> None:
        for entry in self._entries:
            self._call(function, (*entry[: len(self._variables)], *data))

    def _destroy(self, entry: Entry) -> None:
        for variable, element in enumerate(() if self._holder.is_list else entry):
            destroyer = self._state.cells.get(self._holder.ghost(f"destroyer{variable}"), self._run.unknown())
            self._call(destroyer if element != 0 else 0, (element,))

    def _find(self) -> int | None:
        """The position of what the next argument names: an index, a link, an element or a key. None if it is absent."""
        run, state, sought = self._run, self._state, resolved(self._state, self._rest[0][1])
        is_map = len(self._variables) > 1
        if self._site.step.arguments[1].type.kind is TypeKind.NUMBER and not is_map:
            if not isinstance(sought, int):
                raise UnfollowedError
            return sought if 0 <= sought < len(self._entries) else None
        column = -1 if variables_of(self._rest[0][0]) else 0
        key = texts.key_of(run, state, sought) if is_map else sought
        for number, entry in enumerate(self._entries):
            held = texts.key_of(run, state, entry[column]) if is_map else entry[column]
            is_same = are_equal(run, state, held, key)
            # A map may compare what two pointers lead to.
            is_opaque = is_map and isinstance(key, Term) and texts.text_of(state, key) is None
            if is_same is None or (is_opaque and not is_same):
                raise UnfollowedError
            if is_same:
                if held is not entry[column]:
                    require(run, state, entry[column], LIVE, None, self._site.title)
                return number
        return None

    def _element(self) -> Value:
        """Look at an element, or take it out."""
        entries, result = self._entries, self._signature.result
        assert isinstance(result, Variable)
        if self._actions - {Action.REMOVE} or (self._signature.variadic and self._callbacks):
            raise UnfollowedError
        self._rest = self._rest or [(result, sought) for sought in self._site.arguments[1:2]]  # it may match `...`
        if len(self._site.arguments) > 2:
            raise UnfollowedError
        number = self._find() if self._rest else self._run.choose_place(len(entries)) if entries else None
        if number is None:
            return self._run.zero()
        sets = (each.source for each in self._outcome.effects if isinstance(each, spec.Set))
        if self._actions or any(isinstance(source, spec.New) for source in sets):
            self._holder.write(entries[:number] + entries[number + 1 :])
            self._destroy(entries[number]) if self._actions else None
        return entries[number][self._variables.index(result.name)]

    def _add(self, entry: Entry) -> None:
        entries, holder = self._entries, self._holder
        memory.expose(self._state, entry)  # a spec may release an element in ways that are not followed
        if Action.DISPLACE in self._actions and (number := self._find()) is not None:
            # A map keeps the key that it has, unless the spec says that the new one stays in use.
            keeps_new = spec.State(Path(1), (Quality.KEPT,)) in self._outcome.states
            old = entries[number]
            stays, goes = (entry, old) if keeps_new else ((old[0], *entry[1:]), (entry[0], *old[1:]))
            holder.write([*entries[:number], stays, *entries[number + 1 :]])
            self._destroy(goes)
            return
        # An array grows at its end, and so does a list whose first link stays the same.
        is_last = len(self._site.arguments) == 2 and (holder.is_array or (holder.is_list and not self._is_relinked()))
        place = len(entries) if is_last else self._run.choose_place(len(entries) + 1)
        holder.write([*entries[:place], (*entry, self._new()) if holder.is_list else entry, *entries[place:]])

    def _is_relinked(self) -> bool:
        return any(isinstance(each, spec.Take) and each.path == Path(0) for each in self._outcome.effects)

    def _remove(self) -> Value:
        entries, holder = self._entries, self._holder
        is_link = bool(variables_of(self._rest[0][0]))
        is_counted = self._site.step.arguments[1].type.kind is TypeKind.NUMBER and len(self._variables) == 1
        if len(self._rest) > 1 or is_counted or (is_link and not (holder.is_list and self._actions)):
            raise UnfollowedError
        if (number := self._find()) is not None:
            if sum(each[0] == entries[number][0] for each in entries) > 1 and not is_link:  # it may remove them all
                raise UnfollowedError
            holder.write(entries[:number] + entries[number + 1 :])
            if holder.is_list:
                self._free(entries[number][-1])
            elif Action.REMOVE in self._actions:
                self._destroy(entries[number])
        return holder.address if isinstance(self._signature.result, Pointer) else int(number is not None)
