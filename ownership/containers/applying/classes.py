"""Apply the drafts of container classes: their users get the models, and their own bodies lose the elements.

Each class gets a base that has the elements, as a modelled class does, so every object decides for itself whether they
own. Its other members are hidden from its users. The real bodies are checked for those, as if nothing called them.
"""

from msgspec.structs import replace

from ownership.containers.applying.models import Activation, Builder, Term
from ownership.containers.applying.routines import erase_elements, erase_parameters
from ownership.containers.classes import ClassDrafts, DraftedClass
from ownership.containers.code_index import CodeIndex, is_reference, method_name, operations
from ownership.containers.discovery.iterators import ACCESSES, STEPS
from ownership.ir.models import CONSTRUCTOR, DESTRUCTOR
from ownership.ir.operations import (
    COMPARISONS,
    Argument,
    Assign,
    Branch,
    Call,
    Change,
    Copy,
    End,
    FunctionAddress,
    Items,
    Load,
    Local,
    Member,
    Method,
    Offset,
    Opaque,
    Operand,
    Operation,
    Return,
    Terminator,
)
from ownership.ir.simplify import simplify
from ownership.ir.types import ITEMS, Record, Type, TypeKind, plain_name
from ownership.ir.units import Block, Duty, Function
from ownership.program.hierarchy import class_of
from ownership.spec.read_models import routine_of


def apply_classes(drafts: ClassDrafts, chosen: list[DraftedClass]) -> None:
    """Apply the drafts of the `chosen` classes, changing the program's functions in place."""
    code = drafts.code
    traces = [trace for drafted in chosen for trace in drafted.impl.routines.values()]
    erase_elements((code.functions[name] for name in {name for each in chosen for name in each.impl.functions}), traces)
    for drafted in chosen:
        for name, trace in drafted.impl.routines.items():
            erase_parameters(code.functions[name], trace.stored_inputs())
    code.layout.add_bases({drafted.impl.holders[0]: _base(drafted) for drafted in chosen})
    for drafted in chosen:
        code.layout.drafted.bases |= dict.fromkeys(drafted.impl.holders, _base_name(drafted))
        for function in map(code.functions.__getitem__, drafted.impl.helpers):
            if class_of(function) in drafted.impl.iterators and method_name(function.name) in STEPS:
                function.blocks = [Block([], Return(function.at, None))]  # moving on does not lose the node
        users = code.calling(drafted.methods) | code.mentioning(drafted.members)
        if cursors := drafted.impl.nodes | drafted.impl.iterators:
            users |= {name for name, body in code.functions.items() if _has_cursor(body, cursors)}
        for name in sorted(users - drafted.impl.functions):
            _UserRewriter(code, drafted, code.functions[name]).rewrite()


def _base(drafted: DraftedClass) -> Record:
    members = {ITEMS: Type(TypeKind.ARRAY, f"{drafted.element.spelling}[]", drafted.element)}
    return Record(_base_name(drafted), members, template=drafted.name, allocates=True, adopts=drafted.adopts)


def _base_name(drafted: DraftedClass) -> str:
    return f"{drafted.impl.holders[0]}@model"


def _has_cursor(function: Function, cursors: set[str]) -> bool:
    return any((held.target or held).record in cursors for held in function.variables.values())


class _UserRewriter:
    """Rewrites one function's uses of one class."""

    def __init__(self, code: CodeIndex, drafted: DraftedClass, function: Function) -> None:
        self._code, self._drafted, self._function = code, drafted, function
        self._impl, self._out = drafted.impl, Builder(function)
        self._element = drafted.element
        self._members = {each.result: each for each in function.every(Member)}
        self._types: dict[Operand | None, Type | None] = self._pointees()

    def _pointees(self) -> dict[Operand | None, Type | None]:
        """What the function's operands point to, as far as declarations tell."""
        variables = self._function.variables
        found: dict[Operand | None, Type | None] = {name: held.target for name, held in variables.items()}
        found |= {Local(name): held for name, held in variables.items()}
        for each in operations(self._function):
            if isinstance(each, Member):
                found[each.result] = self._code.type_of(each.field)
            elif isinstance(each, Call) and each.result:
                found[each.result] = each.returns.target
            elif isinstance(each, Load) and (held := found.get(each.address)):
                found[each.result] = held.target
            elif isinstance(each, (Assign, Offset)) and found.get(each.result) is None:
                found[each.result] = found.get(each.source if isinstance(each, Assign) else each.base)
        return found

    def rewrite(self) -> None:
        out, variables = self._out, self._function.variables
        position = Type(TypeKind.POINTER, f"{self._element.spelling} *", self._element)
        variables |= {name: position for name, held in variables.items() if held.record in self._impl.iterators}
        for block in list(self._function.blocks):
            steps, last, block.operations, out.block = block.operations, block.terminator, [], block
            for step in steps:
                out.at = step.at
                self._rewrite(step)
            last = self._test(last)
            out.block.terminator = last
        self._function.blocks = simplify(self._function.blocks)

    def _test(self, test: Terminator) -> Terminator:
        """A pointer to a node is now a position, which stands for null where no element is."""
        if not (isinstance(test, Branch) and test.right == 0 and self._record_at(test.left) in self._impl.nodes):
            return test
        self._out.at = test.at
        return replace(test, left=self._out.value(Items, Change.WITHIN, test.left, self._element))

    def _record_at(self, operand: Operand) -> str:
        held = self._types.get(operand)
        return held.innermost.record if held else ""

    def _rewrite(self, step: Operation) -> None:
        members = self._drafted.members
        if isinstance(step, Member) and step.field in members:
            is_element = step.field in self._impl.element_fields and step.field.record in self._impl.nodes
            self._out.emit(Assign(step.at, step.result, step.base))
            if is_element:
                del self._members[step.result]
        elif isinstance(step, Load) and (read := self._members.get(str(step.address))) and read.field in members:
            activation = Activation(
                self._out, _base_name(self._drafted), self._element, {"this": Term(step.address)}, step.result
            )
            activation.run(routine_of(members[read.field].text()))
        elif isinstance(step, Call) and (name := self._method(step)):
            self._call(self._with_positions(step), name)
        elif isinstance(step, Call) and step.arguments and self._is_iterator(step.arguments[0].value):
            self._operate(self._with_positions(step))
        elif isinstance(step, End):  # an iterator's end would stand between a loop's comparison and its branch
            names = tuple(name for name in step.names if not self._is_iterator(Local(name)))
            self._out.block.operations += [replace(step, names=names)] if names else []
        elif isinstance(step, Copy) and isinstance(step.target, Local) and self._is_iterator(step.target):
            self._out.emit(Assign(step.at, step.target.name, self._position(step.source or 0)))
        else:
            self._out.emit(step)

    def _is_iterator(self, operand: Operand | None) -> bool:
        return isinstance(operand, Local) and self._record_at(operand) in self._impl.iterators

    def _position(self, operand: Operand) -> Operand:
        """An iterator's variable is now a register, which holds a position."""
        return operand.name if isinstance(operand, Local) and self._is_iterator(operand) else operand

    def _with_positions(self, call: Call) -> Call:
        call = replace(
            call, arguments=tuple(replace(each, value=self._position(each.value)) for each in call.arguments)
        )
        return (
            replace(call, result=str(self._position(call.into)), into=None)
            if call.into and self._is_iterator(call.into)
            else call
        )

    def _operate(self, call: Call) -> None:
        """Lower a call to one of an iterator's own methods, whose operators are a pointer's."""
        out, (this, *others) = self._out, (each.value for each in call.arguments)
        name = self._code.callees(self._function, call)[0]
        word, value = method_name(name), this
        out.block.operations += [Assign(call.at, call.raised, 0)] if call.raised else []
        if word in STEPS:
            value = out.value(Assign, this)
            out.emit(Assign(call.at, str(this), out.value(Offset, this, STEPS[word])))
        elif (comparison := word.removeprefix("operator")) in COMPARISONS:
            out.truth(this, comparison, others[0], call.result)
            return
        elif word not in ACCESSES and self._code.functions[name].duty is not Duty.DESTROY:
            out.emit(Assign(call.at, str(this), others[0] if others else 0))
        out.block.operations += [Assign(call.at, call.result, value)] if call.result else []

    def _method(self, call: Call) -> str | None:
        """The method that a call runs on this container. That of a base may run on other classes too."""
        names = self._code.callees(self._function, call) if isinstance(call.callee, (FunctionAddress, Method)) else []
        draft = self._drafted.methods.get(names[0]) if len(names) == 1 else None
        if draft is None or draft.owner in (*self._impl.holders, *self._impl.nodes):
            return draft and names[0]
        is_ours = self._impl.holders[0] in self._code.layout.lineage(self._record_at(call.arguments[0].value))
        return names[0] if is_ours else None

    def _call(self, call: Call, name: str) -> None:
        out, draft, this = self._out, self._drafted.methods[name], call.arguments[0].value
        stored = self._impl.routines[name].stored_inputs()
        # The real body gets no element, and no position.
        hidden = [position in stored or self._is_position(each) for position, each in enumerate(call.arguments)]
        shown = (replace(each, value=0) if hidden[position] else each for position, each in enumerate(call.arguments))
        real = replace(call, arguments=tuple(shown), raised=None)
        if draft.problem:
            out.block.operations += [real] if call.into is not None else []
            out.emit(Opaque(call.at, call.result, tuple(each.value for each in call.arguments), plain_name(name)))
            out.block.operations += [Assign(call.at, call.raised, 0)] if call.raised else []
        elif not (draft.body or any(hidden) or draft.name in (CONSTRUCTOR, DESTRUCTOR)):
            out.emit(call)
        else:
            activation = self._activation(call, name)
            if draft.name == CONSTRUCTOR:
                activation.set_size(0)
            activation.run(routine_of(draft.text()))
            if draft.name == DESTRUCTOR and not (isinstance(this, Local) or this in self._members):  # it is to be freed
                out.emit(real)

    def _is_position(self, argument: Argument) -> bool:
        target = argument.type.target
        return target is not None and (
            target.record in self._impl.nodes | self._impl.iterators or target.is_data_pointer
        )

    def _activation(self, call: Call, name: str) -> Activation:
        draft, function = self._drafted.methods[name], self._code.functions[name]
        names = {"this": Term(call.arguments[0].value, is_place=draft.owner not in self._impl.nodes)}
        given = zip(draft.formals, call.arguments[1:], function.parameter_types[1:], strict=False)
        for (sort, formal), each, type_ in given:
            names[formal] = Term(each.value, is_place=is_reference(type_) and sort != "iterator")
        return Activation(
            self._out,
            _base_name(self._drafted),
            self._element,
            names,
            call.result,
            method_name(name),
            call.raised,
            is_reference(function.returns),
            list(self._impl.routines[name].releases.values()),
        )
