"""Write the model of one method of a container class, from the element effects of its paths."""

from collections.abc import Iterator
from functools import cached_property
from itertools import groupby

from ownership.containers.code_index import CodeIndex, base_type, is_double_pointer, is_iterator, is_reference
from ownership.containers.drafting.cases import DraftCase, PathEffects, cases
from ownership.containers.drafting.classify import PathClassifier
from ownership.containers.drafting.effects import EffectKind, ElementEffect, ElementEffects
from ownership.containers.drafting.places import ANY, END, FIRST, LAST, Places, element_at
from ownership.containers.drafting.roles import MemberRoles
from ownership.containers.drafting.signature import leaders_of
from ownership.containers.escapes import BORROWED, EscapeAnalysis, EscapeSummary
from ownership.containers.implementation import Implementation
from ownership.containers.roots import containers_of
from ownership.containers.tracing.facts import ElementCall, Event, PathSummary
from ownership.containers.tracing.values import FRESH, Cell, Count, Element, Input, Interior, Untracked
from ownership.ir.models import FAILED_ADD
from ownership.ir.operations import Change, FunctionAddress, Items, Method, Return
from ownership.ir.types import Field, TypeKind
from ownership.ir.units import Duty
from ownership.program.hierarchy import class_of
from ownership.spec.vocabulary import RESULT, RETURN, Test

_REMOVALS = {EffectKind.TAKE, EffectKind.DROP, EffectKind.REMOVE_INPUT}
_CALLS = {EffectKind.CALL, EffectKind.CALL_ALL}


class NotUnderstoodError(Exception):
    """No model says what a method does. The message completes a sentence that starts with the method's name."""


class MethodWriter:
    def __init__(
        self, code: CodeIndex, escapes: EscapeAnalysis, impl: Implementation, roles: MemberRoles, name: str
    ) -> None:
        self._code, self._escapes, self._impl, self._roles = code, escapes, impl, roles
        self._function, self._trace = code.functions[name], impl.routines[name]
        self._field = min(impl.element_fields)
        self._flag = roles.release_flags.get(self._field)
        self.places = Places(code, impl, roles, self._function, self._trace)
        self._names, self._types = self.places.names, self._function.parameter_types
        self._containers = containers_of(self._function, self._trace, impl.records)
        holders = (root for root, record in self._containers.items() if record in impl.holders)
        self._other = next((root for root in holders if root > 0), None)  # a parameter that is another such container

    @cached_property
    def _paths(self) -> list[PathEffects]:
        impl, trace = self._impl, self._trace
        leaders = leaders_of(impl, self._containers, trace)
        classifier = PathClassifier(impl, self._roles, self._containers, leaders, trace.stored_inputs())
        flags = {position for position, type_ in enumerate(self._types) if type_.spelling in ("bool", "const bool")}

        def classified(path: PathSummary) -> PathEffects:
            tests = (fact.detail for fact in path.of(Event.INPUT_TEST) if isinstance(fact.detail, tuple))
            effects = classifier.effects(path, is_bounded=bool(path.of(Event.LOOP_BOUND)))
            return PathEffects(frozenset(test for test in tests if test[0] in flags), path.result, effects)

        return list(map(classified, trace.paths))

    @cached_property
    def effects(self) -> ElementEffects:
        return {effect: fact for path in self._paths for effect, fact in path.effects.items()}

    def _has(self, *kinds: EffectKind) -> bool:
        return any(effect.kind in kinds for effect in self.effects)

    def body(self) -> list[str]:
        """The statements of the model. There are none if the method leaves the elements alone."""
        function = self._function
        if class_of(function) in self._impl.nodes:
            return self._of_node()
        self._check()
        if function.duty is Duty.DESTROY:
            if self._has(EffectKind.CALL) and not self._has(EffectKind.CALL_ALL):
                raise NotUnderstoodError("releases only some of the elements")
            return self._clear(releases=True) if self._has(EffectKind.CALL_ALL) else []
        if self._other is not None:
            return [*self._adoption(), *self._with_other(self._names[self._other]), *self._result(None)]
        if whole := self._resizing():
            return [*self._adoption(), *whole, *self._result(None)]
        found = cases(self._paths, function.returns.is_data_pointer, self._trace.stored_inputs())
        flagged = groupby(found, key=lambda case: [test for test in case.guard if test.left != RESULT])
        throws = self._throws() if self._has(EffectKind.PUT) and self._may_throw() else []
        return [
            *throws,
            *self._adoption(),
            *(each for tests, group in flagged for each in self._under(tests, list(group))),
        ]

    def _throws(self) -> list[str]:
        models = self._code.program.specs.library.functions.get(FAILED_ADD, ())
        return [f"throws {code.word};" for model in models[:1] for code in model.body if code.form == "throws"]

    def _may_throw(self) -> bool:
        return any(isinstance(end := block.terminator, Return) and end.raises for block in self._function.blocks)

    def _check(self) -> None:
        if self._trace.concrete:
            raise NotUnderstoodError("stores an element that it was not given")
        if self._function.returns.record in self._impl.core:
            raise NotUnderstoodError("returns a container")
        if self._has(EffectKind.DUPLICATE) or (self._has(EffectKind.ESCAPE) and not self._range()):
            raise NotUnderstoodError("lets elements go where they cannot be followed")
        calls = (effect.other for effect in self.effects if isinstance(effect.other, ElementCall))
        if not all(isinstance(call.callee, EscapeSummary) for call in calls):
            raise NotUnderstoodError("passes elements to a callback")
        known = {*self._containers, *self._trace.stored_inputs(), *self.places.cursors}
        for position, type_ in enumerate(self._types if self._function.duty is not Duty.CONSTRUCT else ()):
            is_open = position not in known and type_.is_data_pointer and not base_type(type_).const
            is_removed = self._has(*_REMOVALS) and type_.target == self.places.element.target
            if is_open and not is_removed and self._escapes.summary(self._function.name, position) != BORROWED:
                raise NotUnderstoodError(f"may keep or release '{self._names[position]}'")
        if any(self._containers[root] in self._impl.nodes for root in self._linked_in()):
            raise NotUnderstoodError("links in a node that its caller made")

    def _linked_in(self) -> list[int]:
        """The parameters that a method links to the container, though it neither inserts nor removes an element."""
        relinks = self._trace.of(Event.LINK) and not self._has(EffectKind.PUT, *_REMOVALS)
        return [root for root in self._containers if root > 0] if relinks else []

    def _of_node(self) -> list[str]:
        """The model of a method of a node, which is a cursor."""
        if self._function.duty in (Duty.CONSTRUCT, Duty.DESTROY) or self._trace.of(Event.RELINK):
            raise NotUnderstoodError("changes the nodes")
        if stored := self._trace.stored_inputs():
            return [f"*this = {self._names[min(stored)]};"]
        return self._result(None)

    # The container as a whole

    def _adoption(self) -> list[str]:
        """The statement for a store to the flag that decides whether the container releases what it drops."""
        stores = (fact for fact in self._trace.of(Event.ASSIGN) if self._flag and fact.field == self._flag)
        is_new = self._function.duty is Duty.CONSTRUCT
        values = {fact.detail for fact in stores if is_new or fact.root != FRESH}
        if given := [self._names[value.position] for value in values if isinstance(value, Input)]:
            return [f"items.adopt({min(given)});"]
        if any(isinstance(value, int) and value for value in values):
            return ["items.adopt(1);"]
        return ["items.adopt(0);"] if self._flag and (is_new or 0 in values) and self._other is None else []

    @cached_property
    def _asks_flag(self) -> bool:
        """Whether the method releases elements only if the container's flag says so."""
        releasing = [path for path in self._trace.paths if path.of(Event.CALL)]
        tests = ({(fact.field, fact.detail) for fact in path.of(Event.MEMBER_TEST)} for path in releasing)
        return bool(releasing) and all((self._flag, True) in each for each in tests)

    def _release(self, element: str) -> str:
        callee, call = list(self._trace.releases.items())[-1]
        name = callee.name if isinstance(callee, (FunctionAddress, Method)) else ""
        if name.startswith("delete ") or "operator delete" in name:
            return f"delete{'[]' * ('operator delete[]' in name)} {element};"
        if len(call.arguments) == 1 and self._code.program.spec(name):
            return f"{name}({element});"
        raise NotUnderstoodError("releases elements by a function that has no spec")

    def _clear(self, releases: bool) -> list[str]:
        if releases and self._asks_flag:
            return ["items.dispose();"]
        return [*(self._release_all() if releases else ()), "items.clear();"]

    def _release_all(self) -> list[str]:
        return [f"for (each : {FIRST}, {END}) {{ {self._release('each')} }}"]

    def _with_other(self, other: str) -> list[str]:
        """The model of a copy, a move or a comparison."""
        function, trace = self._function, self._trace
        links = {(fact.root, fact.detail) for fact in trace.of(Event.LINK)}
        copies = any(isinstance(fact.detail, Element) and fact.detail.cell.root for fact in trace.of(Event.STORE))
        if not (links or copies):
            return []
        changes = (Event.STEP, Event.ASSIGN, Event.RELINK, Event.ZERO_FILL)
        target = self._types[self._other or 0].target
        is_moved = any(fact.root == self._other for event in changes for fact in trace.of(event))
        is_moved = is_moved and not (target and target.const)
        is_assigned = self.places.method == "operator="
        if is_moved and (self._other, 0) in links and not is_assigned and not self._has(EffectKind.SPLICE):
            return [f"items.swap({other}.items);"]
        dropped = self._clear(self._has(*_CALLS)) if is_assigned else []
        if function.duty is not Duty.CONSTRUCT and not is_assigned and self._has(EffectKind.DROP_ALL) and not is_moved:
            dropped = self._clear(self._has(*_CALLS))
        return [*dropped, f"items.{'move' if is_moved else 'copy'}({other}.items);"]

    def _range(self) -> list[str]:
        return [self._names[each] for each in self.places.cursors] if len(self.places.cursors) == 2 else []

    def _resizing(self) -> list[str]:
        """The model of a method that changes the size by more than one, or by one with no element to show for it."""
        sizes, trace = self._roles.sizes, self._trace
        assigned = {fact.detail for fact in trace.of(Event.ASSIGN) if fact.field in sizes and fact.root != FRESH} - {0}
        steps = {fact.detail for fact in trace.of(Event.STEP) if fact.field in sizes and fact.root != FRESH}
        is_resized = any(each.change is Change.RESIZE for each in self._function.every(Items))
        is_plain = not self._has(EffectKind.PUT, *_CALLS)
        if self._range() and is_plain and (assigned or steps or self._has(*_REMOVALS)):
            return [f"items.truncate({', '.join(self._range())});"]
        given = [each.position for each in assigned if isinstance(each, Input)]
        if (given or is_resized) and not self._has(*_CALLS) and self.places.numbers:
            filler = [self._names[each] for each in sorted(trace.stored_inputs())[:1]]
            return [f"items.resize({', '.join([self._names[min(given or self.places.numbers)], *filler])});"]
        if steps == {1} and is_plain and any(isinstance(path.result, Cell) for path in trace.paths):
            return ["items.append(0);"]
        # An unknown size is no harm where an element is added or removed, as in `end = begin + size + 1`.
        is_explained = self._has(EffectKind.PUT, EffectKind.DROP_ALL, *_REMOVALS) and steps <= {1, -1}
        if (assigned or steps) and not is_explained and self._function.duty is not Duty.CONSTRUCT:
            raise NotUnderstoodError("changes the size in a way that is not followed")
        fills = any(fact.repeated and isinstance(fact.detail, Input) for fact in trace.of(Event.STORE))
        if fills and not (steps or self._impl.nodes or trace.of(Event.MATCH) or trace.of(Event.NULL_CELL)):
            raise NotUnderstoodError("stores one pointer in many places")
        return []

    # Cases

    def _under(self, tests: list[Test], found: list[DraftCase]) -> list[str]:
        """The statements for the cases of one choice of the flag parameters. The last does the most."""
        *others, main = sorted(found, key=lambda case: len(case.effects))
        if any(effect.kind is EffectKind.REMOVE_INPUT for effect in main.effects):
            others = [case for case in others if case.effects]  # whoever removes a pointer expects it to be there
        statements = [*(self._exit(case, main) for case in others), *self._case(main)]
        for test in tests if statements else ():
            condition = f"{self._names[test.left.root]} {test.comparison} {test.right}"
            statements = [f"if ({condition}) {{ {' '.join(statements)} }}"]
        return statements

    def _exit(self, case: DraftCase, main: DraftCase) -> str:
        """The statement for a case in which the method fails. A caller that ignores the result expects success."""
        body = f"{{ {' '.join(self._case(case))} }}"
        if not case.effects and not any(effect.kind is EffectKind.PUT for effect in main.effects):
            if (index := self.places.index) is not None:
                return f"if ({self._names[index]} >= items.size()) {body}"
            if all(position in self.places.outputs for position in range(1, len(self._types))):
                return f"if (items.size() == 0) {body}"
        return f"if (is_used()) {{ if (?) {body} }}"

    def _case(self, case: DraftCase) -> list[str]:
        effects = sorted(case.effects, key=repr)
        kinds = {effect.kind for effect in effects}
        stored = [self._names[each.other] for each in effects if each.kind is EffectKind.PUT if type(each.other) is int]
        handed = [each.other for each in effects if each.kind in (EffectKind.PEEK, EffectKind.TAKE)]
        statements, element = [], element_at(self.places.handed_out())
        if kinds & {EffectKind.DROP_ALL, EffectKind.INIT} and self._function.duty is not Duty.CONSTRUCT:
            if handed:
                raise NotUnderstoodError("hands out one element, and drops all")
            statements = self._clear(bool(kinds & _CALLS))
        elif EffectKind.CALL_ALL in kinds:
            statements = ["items.dispose();"] if self._asks_flag else self._release_all()
        elif stored and self.places.replaced() and kinds & {EffectKind.OVERWRITE, EffectKind.TAKE}:
            statements, element = list(self._replacement(stored.pop(), kinds)), "taken"
        elif kinds & _REMOVALS and (EffectKind.TAKE in kinds or not stored):
            statements, element = list(self._removal(effects, kinds)), "taken"
        elif EffectKind.CALL in kinds and not stored:
            statements = [self._release(element_at(self.places.chosen()))]
        elif EffectKind.CONSUME in kinds and not stored:
            raise NotUnderstoodError("releases an element that it is given")
        elif not kinds and (sought := self._sought()):
            return [f"auto place = {ANY};", f"identify(place, {sought});", "return place;"]
        statements += [f"items.{'append' if self.places.appends() else 'add'}({name});" for name in stored]
        statements += [f"{self._output(each)} = {element};" for each in handed if type(each) is int and each != RETURN]
        return [*statements, *self._result(case, element if RETURN in handed else None)]

    def _sought(self) -> str | None:
        """The parameter whose position the method returns, as `find(item)` does."""
        equal = [fact.detail for fact in self._trace.of(Event.EQUALS_INPUT) if isinstance(fact.detail, int)]
        returns = self._function.returns
        gives_position = is_iterator(returns) or base_type(returns).record in self._impl.nodes | self._impl.iterators
        return self._names[equal[0]] if equal and gives_position else None

    def _output(self, position: int) -> str:
        return f"{'' if is_reference(self._types[position]) else '*'}{self._names[position]}"

    def _replacement(self, value: str, kinds: set[EffectKind]) -> Iterator[str]:
        place = self.places.chosen()
        if EffectKind.CALL in kinds and self._asks_flag:
            yield from (f"items.dispose({place});", f"items.add({value});")
            return
        if EffectKind.TAKE in kinds:
            yield f"auto taken = {element_at(place)};"
        if EffectKind.CALL in kinds:
            yield self._release(element_at(place))
        yield f"{element_at(place)} = {value};"

    def _removal(self, effects: list[ElementEffect], kinds: set[EffectKind]) -> Iterator[str]:
        equal = (each.other for each in effects if each.kind is EffectKind.REMOVE_INPUT)
        given = next((self._names[each] for each in equal if isinstance(each, int)), None)
        if not given and self.places.chosen() == ANY and not self._trace.of(Event.MATCH):
            # The element may know its own index, as in `erase(item) { erase(item->index); }`.
            alike = (at for at, type_ in enumerate(self._types) if type_.target == self.places.element.target)
            given = next((self._names[at] for at in alike if at not in self._trace.stored_inputs()), None)
        place, releases = ANY if given else self.places.removed(), EffectKind.CALL in kinds
        if given and not releases and EffectKind.TAKE not in kinds:
            yield f"items.detach({given});"
            return
        if given or (releases and not self._asks_flag) or EffectKind.TAKE in kinds:
            yield f"auto place = {place};"
            place = "place"
        if given:
            yield f"identify(place, {given});"
        if EffectKind.TAKE in kinds:
            yield "auto taken = *place;"
        if releases and not self._asks_flag:
            yield self._release("*place")
        yield f"items.{'dispose' if releases and self._asks_flag else 'remove'}({place});"

    # Results

    def _result(self, case: DraftCase | None, element: str | None = None) -> list[str]:
        if self._function.returns.record in self._impl.iterators:
            return [f"return {self.places.returned_iterator()};"]
        value = self._pointer(case, element) if self._function.returns.is_data_pointer else self._number(case)
        return [] if value is None else [f"return {value};"]

    def _pointer(self, case: DraftCase | None, element: str | None) -> str | None:
        returns = self._function.returns
        results = [path.result for path in self._trace.paths if path.result != 0]
        by_reference = is_reference(returns)
        if not results or (case and Test(RESULT, "==", 0) in case.guard):
            return "0"
        if case and case.returned is not None:
            return self._names[case.returned]
        if element or any(isinstance(result, Element) for result in results):
            return f"{'*' * by_reference}{element or element_at(self.places.handed_out())}"
        if any(isinstance(result, Cell) for result in results) and is_double_pointer(returns):
            place = LAST if self._resizing() == ["items.append(0);"] else self.places.handed_out()
            return place if is_iterator(returns) else element_at(place)
        if all(isinstance(result, Interior) and result.whole and result.root == 0 for result in results):
            return "this" if by_reference or class_of(self._function) in self._impl.nodes else "&this"
        if base_type(returns).record in self._impl.nodes and not by_reference:
            return self.places.returned_node()
        if any(result not in (Untracked.AUXILIARY, Untracked.UNKNOWN) for result in results) or self.effects:
            raise NotUnderstoodError("hands out a pointer into the container")
        return None

    def _number(self, case: DraftCase | None) -> str | None:
        if self._function.returns.kind is not TypeKind.NUMBER:
            return None
        results = {path.result for path in self._trace.paths}
        if tests := [test for test in (case.guard if case else ()) if test.left == RESULT]:
            if tests[0].comparison in (">", ">="):
                return "items.size()"
            if tests[0].comparison == "==":
                return str(tests[0].right)
            return str(min(set(range(len(tests) + 1)).difference(test.right for test in tests)))
        counts = {result.field for result in results if isinstance(result, Count) and result == Count(result.field)}
        if len(counts) == 1 and self._is_size(min(counts)) and len(results - {0}) == 1:
            return "items.size()"
        if len(self._types) == 1 and results == {0, 1} and class_of(self._function) not in self._impl.nodes:
            empty = {path.result for path in self._trace.paths if self._finds_empty(path)}
            others = {path.result for path in self._trace.paths if not self._finds_empty(path)}
            if len(empty) == len(others) == 1:
                return f"items.size() {'==' if empty == {1} else '!='} 0"
        return str(min(results, key=repr)) if self.effects and [type(each) for each in results] == [int] else None

    def _is_size(self, field: Field) -> bool:
        return self._roles.tells_emptiness(field)

    def _finds_empty(self, path: PathSummary) -> bool:
        return any(map(self._roles.shows_empty, path.of(Event.MEMBER_TEST)))
