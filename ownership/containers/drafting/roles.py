"""Infer the roles of a container's members from all its routines: which count the elements, and which destroy them.

The roles come from *facts*, the events that the tracer saw on each path: a `STEP` is like `n++` or `n--`, an `ASSIGN`
sets a member, and a `STORE` puts a pointer in an element's cell. An `Input` is the value of a parameter.
"""

from ownership.containers.code_index import CodeIndex, is_callback
from ownership.containers.escapes import EscapeSummary
from ownership.containers.implementation import Implementation
from ownership.containers.tracing.facts import Event, Fact, PathSummary, element_call
from ownership.containers.tracing.values import FRESH, Count, Input, Untracked
from ownership.ir.types import SIZE, Field, TypeKind, plain_name


def inserts(path: PathSummary) -> bool:
    """Whether a path stores a parameter as an element."""
    return any(isinstance(fact.detail, Input) for fact in path.of(Event.STORE))


class MemberRoles:
    """The roles of one container's members. Making this adds a doubt for each pattern that no draft can express."""

    def __init__(self, code: CodeIndex, impl: Implementation) -> None:
        self._code, self._impl = code, impl
        paths = [path for trace in impl.routines.values() for path in trace.paths]
        self._find_counters(paths)
        self._occupancy = self._occupancy_flags(paths)
        self.is_inline = self._has_inline_entries()
        assignments = (fact for path in paths for fact in path.of(Event.ASSIGN))
        self._set_from_input = {fact.field for fact in assignments if isinstance(fact.detail, Input)}
        self._check_entries(paths)
        self._check_retained_elements()
        self._find_destroyers(paths)

    def _find_counters(self, paths: list[PathSummary]) -> None:
        """Sort the numeric members into `counters`, the `sizes` among those, and `cursors`, which only iterate."""
        steps = [(fact, inserts(path)) for path in paths for fact in path.of(Event.STEP)]
        steps = [(fact, inserting) for fact, inserting in steps if fact.field and fact.field.record in self._impl.core]
        self._stepped = {fact.field for fact, _ in steps}
        self.counters = {fact.field for fact, inserting in steps if inserting}  # stepped by an insertion
        raised = {fact.field for fact, inserting in steps if inserting and fact.detail == 1}
        lowered = {fact.field for fact, inserting in steps if not inserting and fact.detail == -1}
        # A size is a counter that every insertion raises and some other path lowers, or else the only one raised.
        self.sizes = (raised.intersection(*map(_raised, filter(self._adds_entry, paths))) or raised) & lowered
        self.sizes = self.sizes or (raised if len(raised) == 1 else set())
        if self._impl.is_class and not any(map(inserts, paths)):
            # Its users store through references. The size is what they set, and can ask for.
            given = {fact.field for path in paths for fact in path.of(Event.ASSIGN) if isinstance(fact.detail, Input)}
            asked = given & {path.result.field for path in paths if isinstance(path.result, Count)}
            self.counters = self.sizes = asked if len(asked) == 1 else set()
        self._unit_stepped = {fact.field for fact, _ in steps if fact.detail in (1, -1)}
        self.cursors = {field for path in paths for field in _zeroed_alone(path)} - self.counters

    def _has_inline_entries(self) -> bool:
        """Whether the entries are part of a record, as in `void *items[8]`, with no allocation of their own."""
        code, impl = self._code, self._impl
        return all(code.type_of(field).kind is TypeKind.ARRAY for field in impl.element_fields) or any(
            code.type_of(field).innermost.record == impl.entry and field.record in impl.core
            for field in code.referrers.get(impl.entry, ())
            if not impl.nodes
        )

    def _check_entries(self, paths: list[PathSummary]) -> None:
        """Doubt a container whose entries each have a callback, or are inline with no sign of which are in use."""
        for field, type_ in self._code.fields(self._impl.entry).items():
            if is_callback(type_) and self._is_per_entry(field):
                self._impl.doubt(f"each element has a function of its own, in '{field.name}'")
        if self.is_inline and not (self.counters or self._occupancy or any(path.of(Event.NULL_CELL) for path in paths)):
            self._impl.doubt("nothing tells which of its entries are in use")

    def _check_retained_elements(self) -> None:
        """Doubt a container that adds a reference to what it stores, as in `items[i] = ref(item)`."""
        for name, trace in self._impl.routines.items():
            stored = trace.stored_inputs()
            if any(fact.detail in stored for fact in trace.of(Event.RETAIN)):
                self._impl.doubt(f"'{plain_name(name)}' adds a reference to what it stores")

    def _find_destroyers(self, paths: list[PathSummary]) -> None:
        """Find the element fields that the container may release, and the flag or the callback that decides it."""
        self.release_flags: dict[Field, Field] = {}  # for an element field, the flag in `if (l->owns) free(x)`
        for trace in self._impl.routines.values():
            self._find_release_flags(trace.paths)
        self._destroyer_members: dict[Field, Field] = {}  # for an element field, the callback in `l->destroy(x)`
        for path in paths:
            self._find_destroyer_members(path)
            self._check_counted_nodes(path)
        # A container also destroys its elements if a routine passes a single one to a function like `free`.
        single = (fact for path in paths for fact in path.of(Event.CALL) if not fact.repeated or fact.matched)
        releasing = {fact.field for fact in single if isinstance(element_call(fact).callee, EscapeSummary)}
        self.destroyers = self.release_flags | self._destroyer_members
        self.destroyed = {*self.destroyers, *releasing}  # the element fields that the container may release

    def _adds_entry(self, path: PathSummary) -> bool:
        """Whether a path inserts into a new entry, and does not just overwrite an element."""
        in_new_node = any(fact.root == FRESH for fact in path.of(Event.STORE))
        return inserts(path) and (in_new_node if self._impl.nodes else bool(path.of(Event.STEP)))

    def _occupancy_flags(self, paths: list[PathSummary]) -> dict[Field, object]:
        """The members that say whether an entry is in use, with the value that an insertion gives them."""
        tested = {fact.field for path in paths for fact in path.of(Event.MEMBER_TEST)}
        assignments = (fact for path in filter(inserts, paths) for fact in path.of(Event.ASSIGN))
        constants = (fact for fact in assignments if isinstance(fact.detail, int) and fact.field in tested)
        return {fact.field: fact.detail for fact in constants if fact.field and self._is_per_entry(fact.field)}

    def vacates(self, fact: Fact) -> bool:
        """Whether an assignment marks an entry as no longer in use."""
        return fact.field in self._occupancy and isinstance(fact.detail, int) and not self.occupies(fact)

    def occupies(self, fact: Fact) -> bool:
        """Whether an assignment marks an entry as in use."""
        return fact.field in self._occupancy and fact.detail == self._occupancy[fact.field]

    def tells_emptiness(self, field: Field) -> bool:
        """Whether a member is zero or null just when there is no element."""
        target, nodes = self._code.type_of(field).target, self._impl.nodes
        is_head = target is not None and target.record in nodes and field.record in self._impl.containing_records
        return (
            is_head
            or field.name == SIZE
            or (field in self.sizes and (len(self._unit_stepped) == 1 or self._is_total(field)))
        )

    def _is_total(self, field: Field) -> bool:
        """Whether a counter is stepped on every non-inserting path that steps any, like a ring's `count`."""
        paths = (path for trace in self._impl.routines.values() for path in trace.paths if not inserts(path))
        moves = ({fact.field for fact in path.of(Event.STEP)} & self._unit_stepped for path in paths)
        return all(field in moved for moved in moves if moved)

    def shows_empty(self, test: Fact) -> bool:
        """Whether a member test shows that there is no element: `size == 0`, `!head`, or a ring's `head == tail`."""
        if isinstance(test.detail, Field):
            return self._unit_stepped == {test.field, test.detail}
        return test.field is not None and not test.detail and self.tells_emptiness(test.field)

    def _find_destroyer_members(self, path: PathSummary) -> None:
        """Record each stored callback that is given an element on a path that changes the container."""
        drops = path.of(Event.FREE) or path.of(Event.STEP) or path.of(Event.STORE) or path.of(Event.ASSIGN)
        for fact in path.of(Event.CALL):
            callee = element_call(fact).callee
            if not (isinstance(callee, Field) and fact.field and drops) or element_call(fact).has_result:
                continue
            if (first := self._destroyer_members.setdefault(fact.field, callee)) != callee:
                self._impl.doubt(f"both '{callee.name}' and '{first.name}' may destroy the elements")

    def _check_counted_nodes(self, path: PathSummary) -> None:
        """Doubt a container whose nodes are counted, as in `if (--n->refs == 0) free(n)`: they may outlive it."""
        tested = {fact.field for fact in path.of(Event.MEMBER_TEST)}
        for fact in path.of(Event.STEP) if path.of(Event.FREE) else ():
            if fact.field and fact.field.record in self._impl.nodes and fact.field in tested:
                self._impl.doubt(f"'{fact.field.name}' decides when a node is freed")

    def _find_release_flags(self, paths: list[PathSummary]) -> None:
        """Find the flags that are set on all of a routine's paths that release an element: `if (l->owns) free(x)`."""
        for element in self._impl.element_fields:
            releasing = [path for path in paths if any(_is_release(fact, element) for fact in path.of(Event.CALL))]
            tests = [
                {(fact.field, fact.detail) for fact in path.of(Event.MEMBER_TEST) if isinstance(fact.detail, bool)}
                for path in releasing
            ]
            for field, is_set in sorted(set.intersection(*tests), key=repr) if tests else ():
                if field is None or field in self._stepped or not self._is_setting(field):
                    continue
                if is_set and not self._is_per_entry(field):
                    self.release_flags[element] = field
                else:
                    self._impl.doubt(f"'{field.name}' decides whether an element is released")

    def _is_setting(self, field: Field) -> bool:
        """Whether a member is an option that the user chooses, and not state that the routines keep."""
        if self._code.type_of(field).target:
            return False
        if self._is_per_entry(field):
            return field in self._set_from_input
        assigned = [fact for trace in self._impl.routines.values() for fact in trace.of(Event.ASSIGN)]
        if any(fact.field == field and fact.detail is Untracked.UNKNOWN for fact in assigned):
            return False
        if self._impl.is_class and self._code.type_of(field).spelling == "bool":  # its setter may have no instance
            return True
        return field in self._set_from_input or not any(fact.field == field and fact.detail == 0 for fact in assigned)

    def _is_per_entry(self, field: Field) -> bool:
        return self._code.is_per_entry(field, self._impl.element_fields)


def _raised(path: PathSummary) -> set[Field | None]:
    return {fact.field for fact in path.of(Event.STEP) if fact.detail == 1}


def _is_release(fact: Fact, element: Field) -> bool:
    """Whether a call passes this field's element to a named function that releases it, and not to a callback."""
    return fact.field == element and isinstance(element_call(fact).callee, EscapeSummary)


def _zeroed_alone(path: PathSummary) -> list[Field | None]:
    """The member that a path zeroes while changing nothing else, as in `l->position = 0`. That is a cursor."""
    changes = [fact for event in (Event.ASSIGN, Event.STEP, Event.RELINK, Event.STORE) for fact in path.of(event)]
    return [fact.field for fact in changes if len(changes) == 1 and fact.event is Event.ASSIGN and fact.detail == 0]
