"""What surrounds the body of a C++ function: `this`, the members' construction and destruction, and its result."""

from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape
from ownership.frontend.lowering import places
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import allocation, implicit, lambdas, objects, terms
from ownership.frontend.lowering.cpp import places as cpp_places
from ownership.frontend.lowering.values import Memory, Term
from ownership.ir.units import Duty, Function


def receive_this(cx: Context, function: Node) -> list[str]:
    if not function.cpp.has_this:
        return []
    name = cx.scopes.declare("this", cx.types.this(function), in_memory=False).name
    cx.cpp.this = terms.at_address(name, function.cpp.owner.type)
    if function.cpp.owner.cpp.is_closure:
        lambdas.receive(cx, function, cx.cpp.this)
    return [name]


def begin(cx: Context, function: Node, body: Node | None) -> None:
    cx.cpp.propagates = not function.cpp.throws_nothing
    cx.cpp.returned = _only_result(cx, body) if body and cx.returns.shape is Shape.RECORD else None
    this = cx.cpp.this
    if this is None:
        return
    if function.kind is Kind.DESTRUCTOR:
        allocation.instantiate(cx, terms.class_of(cx, this))
        cx.scopes.defer(block=True).finalise = lambda at: implicit.destroy_parts(cx, at, this)
    elif function.cpp.is_defaulted and (function.cpp.copies or function.cpp.moves):
        source = Term(this.type, cpp_places.named(cx, function.parameters[0]), movable=function.cpp.moves)
        objects.memberwise(cx, function.at, this, source, function.kind)
    elif function.kind is Kind.CONSTRUCTOR:
        implicit.construct_parts(cx, function.at, this, _initialisers(cx, function, this))


def _initialisers(cx: Context, constructor: Node, this: Term) -> dict[Node, list[Term]]:
    """The arguments for a constructor's members and bases, by field or by class. An iterator is set at once."""
    given: dict[Node, list[Term]] = {}
    member = None
    for child in constructor.children:
        if child.kind is Kind.FIELD_NAME:
            member = child.referenced
        elif child.is_expression and (member or child.type.shape is Shape.RECORD):
            given[member or child.type.declaration], member = [terms.later(child)], None
        elif child.is_expression and child.type.is_iterator:  # a base that is a library's iterator, and so a pointer
            base = Memory(terms.address(cx, child.at, this), child.type)
            places.write(cx, child.at, base, terms.read(cx, child.at, terms.of(cx, child)))
    class_ = terms.class_of(cx, this)
    if constructor.cpp.simple_name != class_.node.cpp.simple_name:  # `using Base::Base;`
        passed = [
            Term(
                each.type.referent,
                cpp_places.named(cx, each),
                movable=not each.type.is_reference or each.type.is_rvalue_reference,
            )
            for each in constructor.parameters
        ]
        named = (
            base
            for base in class_.bases
            if any(each.node.cpp.simple_name == constructor.cpp.simple_name for each in base.lineage)
        )
        given |= {base.node: passed for base in named}
    return given


def _only_result(cx: Context, body: Node) -> Node | None:
    """The variable that compilers build in the result's place, since every return in its life returns it."""
    candidate = None
    pending = list(reversed(body.children))
    returned: list[tuple[Node, Node | None]] = []
    while pending:
        node = pending.pop()
        if node.kind is Kind.RETURN and node.children:
            returned.append((node, candidate := _returned_variable(cx, node.children[0]) or candidate))
        if node.kind is not Kind.LAMBDA:
            pending += reversed(node.children)
    declared = [
        each for statement in body.children if statement.kind is Kind.DECLARATIONS for each in statement.children
    ]
    if candidate not in declared or candidate is None or candidate.has_static_storage:
        return None
    if candidate.type.shape is not Shape.RECORD or candidate.type.declaration is not cx.returns.declaration:
        return None
    later = (node for node, _ in returned if node.at > candidate.at)
    return candidate if all(_returned_variable(cx, node.children[0]) is candidate for node in later) else None


def _returned_variable(cx: Context, returned: Node) -> Node | None:
    copy = terms.without_wrappers(cx, returned)
    if (
        copy.kind is not Kind.CALL
        or not copy.children
        or (copy.referenced.is_function and copy.referenced.kind is not Kind.CONSTRUCTOR)
    ):
        return None
    source = cx.uncast(copy.children[0])
    return source.referenced if source.kind is Kind.NAME and copy.argument_count == 1 else None


def describe(cx: Context, lowered: Function, function: Node) -> None:
    lowered.overrides = tuple(cx.symbols.function(each).name for each in function.cpp.overridden)
    if function.kind is Kind.CONSTRUCTOR:
        lowered.duty = Duty.CONSTRUCT
    elif function.kind is Kind.DESTRUCTOR:
        lowered.duty, lowered.overrides = Duty.DESTROY, ()
    elif function.cpp.has_this and function.name == "operator=":
        lowered.duty = Duty.ASSIGN
    elif function.cpp.has_this:
        is_open = function.cpp.is_public and not function.cpp.owner.cpp.is_closure
        lowered.duty = Duty.KEEP if is_open else Duty.ASSIST
