"""The statements and declarations that C lacks, or understands differently."""

from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape
from ownership.frontend.lowering import control, places
from ownership.frontend.lowering.context import Context, Exit
from ownership.frontend.lowering.cpp import invocation, iterators, lifetimes, objects, overloads, terms, views
from ownership.frontend.lowering.cpp import places as cpp_places
from ownership.frontend.lowering.values import Memory, Register, Term
from ownership.ir.operations import Local, Operand
from ownership.ir.types import Location
from ownership.ir.units import RESULT

_HIDDEN = ("__range", "__begin", "__coro")  # what Clang calls the variables of a range `for` and of a coroutine


def declare(cx: Context, node: Node) -> bool:
    """False for a number or a pointer, which is as in C."""
    if node.kind is Kind.UNEXPOSED_DECLARATION and not node.has_initialiser:
        return True
    hidden = node.kind is Kind.UNEXPOSED_DECLARATION or node.name.startswith(_HIDDEN)
    if not (hidden or node.type.is_reference or node.type.innermost.shape is Shape.RECORD):
        return False
    initial = [child for child in node.children if child.is_expression][-1] if node.has_initialiser else None
    name = cx.builder.temporary() if hidden else node.name
    cx.scopes.open(block=False)
    if node.type.is_reference and initial:
        declared = _declare_reference(cx, node, name, initial)
    else:
        declared = _declare_object(cx, node, name, initial)
    cx.scopes.close(node.at)
    assert declared.place is not None
    cx.cpp.bound[node] = declared.place
    if node.kind is Kind.UNEXPOSED_DECLARATION:
        _decompose(cx, node, declared)
    return True


def _declare_reference(cx: Context, node: Node, name: str, initial: Node) -> Term:
    found = cpp_places.referent(cx, node, initial)
    if isinstance(found.place, Register) or (found.place and isinstance(found.place.address, Local)):
        return found
    register = cx.scopes.declare(name, cx.types.convert(node.type), in_memory=False).name
    cx.builder.assign(node.at, register, terms.address(cx, node.at, found))
    return terms.at_address(register, node.type.target)


def _declare_object(cx: Context, node: Node, name: str, initial: Node | None) -> Term:
    if node is cx.cpp.returned:
        variable, declared = cx.scopes.defer(block=True), terms.at_address(RESULT, node.type)
    else:
        variable = cx.scopes.declare(name, cx.types.convert(node.type), in_memory=node.type.is_aggregate, at=node.at)
        place = Memory(Local(variable.name), node.type) if variable.in_memory else Register(variable.name)
        declared = Term(node.type, place)
    assert declared.place is not None
    cx.cpp.bound[node] = declared.place
    if initial:
        objects.initialise(cx, node.at, declared, initial)
    has_ghost = node is not cx.cpp.returned and lifetimes.declare(cx, node.at, node, declared)

    def destroy(at: Location) -> None:
        cx.destroy(at, declared)
        if has_ghost:
            lifetimes.destroyed(cx, at, declared)

    if has_ghost or terms.needs_destroying(cx, node.type):
        variable.abandon = destroy
        variable.finalise = None if node is cx.cpp.returned else variable.abandon
    return declared


def _decompose(cx: Context, node: Node, whole: Term) -> None:
    """Each name of `auto [a, b]` stands for an element or a member."""
    names = [child for child in node.children if child.kind is Kind.UNEXPOSED_DECLARATION]
    parts = next((each.parts for each in terms.lineage(cx, whole) if each.parts), [])
    for position, name in enumerate(names):
        base = terms.address(cx, node.at, whole)
        if len(parts) == len(names) and not parts[0].many:
            found = terms.member(cx, node.at, whole, parts[position]).place
        elif not whole.is_class or (parts and parts[0].many):
            base = cx.builder.member(node.at, base, parts[0].field) if parts else base
            found = Memory(cx.builder.offset(node.at, base, position), name.type.referent)
        else:
            found = Memory(cx.builder.borrowed(node.at, name.name), name.type.referent)
            if not terms.class_of(cx, whole).is_hidden and invocation.may_carry(cx, Term(name.type.referent)):
                cx.builder.doubt(name.at, f"'{name.name}' leaks if the 'get' that gives it hands something over")
        assert found is not None
        cx.cpp.bound[name] = found


def returned(cx: Context, at: Location, node: Node) -> Operand | None:
    if cx.returns.is_reference:
        return invocation.bind(cx, at, terms.later(node), cx.returns.target)
    if not cx.returns.is_aggregate:
        return cx.value(node)
    if cx.cpp.returned not in cx.cpp.bound:
        objects.initialise(cx, at, terms.at_address(RESULT, cx.returns), node)
    return None


def range_for(cx: Context, node: Node) -> None:
    """The loop's variable is set from a hidden iterator, whose declaration leads to the range."""
    variable, body = node.children[0], node.children[-1]
    names = (each.referenced for each in variable.walk() if each.kind is Kind.NAME)
    hidden = next(each for each in names if each.name.startswith("__begin"))
    cx.scopes.open(block=True)
    if hidden.type.is_iterator and views.is_view(cx, node.children[-2].type):
        _over_view(cx, node, hidden)
        cx.scopes.close(node.end)
        return
    iterator = Term(hidden.type, cpp_places.named(cx, hidden))
    for each in (iterator, terms.later(node.children[-2])):
        cx.symbols.tested.update(class_.node for class_ in terms.lineage(cx, each))

    def turn() -> None:
        cx.scopes.open(block=True)
        cx.statement(variable)
        cx.statement(body)
        cx.scopes.close(body.end)

    control.repeat(
        cx, node, lambda *ways: cx.builder.jump(node.at, *ways), turn, lambda: _advance(cx, node.at, iterator)
    )
    cx.scopes.close(node.end)


def _over_view(cx: Context, node: Node, iterator: Node) -> None:
    """Run the body on each element that the view's model yields, with the hidden iterator pointing to that."""
    at, after = node.at, cx.builder.new_block()
    cx.breaks.append(Exit(after, cx.scopes.depth))

    def turn(element: Term) -> None:
        cx.continues.append(Exit(again := cx.builder.new_block(), cx.scopes.depth))
        cx.scopes.open(block=True)
        cx.cpp.bound[iterator] = Register(cx.builder.assign(at, cx.builder.temporary(), terms.address(cx, at, element)))
        cx.statement(node.children[0])
        cx.statement(node.children[-1])
        cx.scopes.close(node.children[-1].end)
        cx.builder.fall_into(at, again)
        cx.continues.pop()

    cx.scopes.open(block=True)
    views.visit(cx, at, terms.of(cx, node.children[-2]), turn)
    cx.scopes.close(node.end)
    cx.breaks.pop()
    cx.builder.fall_into(at, after)


def _advance(cx: Context, at: Location, iterator: Term) -> None:
    cx.scopes.open(block=False)
    if not iterator.is_class and iterator.place:
        places.write(
            cx, at, iterator.place, iterators.moved(cx, at, iterator.type, terms.read(cx, at, iterator), "+", 1)
        )
    elif step := overloads.method(cx, terms.class_of(cx, iterator), "operator++", []):
        invocation.invoke(cx, at, step, iterator, [], used=False)
    cx.scopes.close(at)
