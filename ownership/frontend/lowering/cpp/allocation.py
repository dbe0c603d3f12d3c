"""`new` and `delete`: an allocator and a constructor, or a destructor and a deallocator."""

from collections.abc import Callable, Sequence

from ownership.frontend.libclang import spelled
from ownership.frontend.libclang.kinds import RECORDS, Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape, SourceType
from ownership.frontend.lowering import branches, calls
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import invocation, lifetimes, overloads, synthesis, terms
from ownership.frontend.lowering.cpp.classes import Class
from ownership.frontend.lowering.cpp.invocation import Written
from ownership.frontend.lowering.values import Term
from ownership.ir.models import FAILED_NEW
from ownership.ir.operations import Argument, FunctionAddress, Method, Operand
from ownership.ir.types import Location
from ownership.ir.units import Duty, Function

_UNSEEN_DELETER = FunctionAddress("operator delete(virtual)")


def new_expression(cx: Context, node: Node) -> Operand:
    form, at, type_ = spelled.new_form(node), node.at, node.type.target
    written = [child for child in node.children if child.is_expression]
    placement = [terms.of(cx, each) for each in written[: form.placement]]
    # An initialiser has the type of what is made. Anything else is a length, or an argument of the type's template.
    rest = written[form.placement :]
    named_array = form.is_bare and any(
        each.kind is Kind.INTEGER and not each.first_token[:1].isdigit() for each in rest
    )  # by a typedef
    is_array = (
        form.is_array
        or named_array
        or any(each.type.shape is Shape.ARRAY and type_.shape is not Shape.ARRAY for each in rest[-1:])
    )
    initial = (
        rest.pop() if rest and (rest[-1].type.is_aggregate or rest[-1].kind is Kind.IMPLIED or not is_array) else None
    )
    for length in rest:
        cx.effect(length)
    if is_array and not placement and any(length.constant is None for length in rest):
        cx.run_model(at, None, FAILED_NEW, [])

    def build(made: Term) -> None:
        if initial and not (is_array and type_.is_number):
            cx.construct(at, made, [terms.later(initial)])
        elif initial:
            terms.evaluate(cx, initial)
            terms.give_value(cx, at, made)
        if len(placement) == 1 and not placement[0].is_class:
            lifetimes.placed(cx, at, written[0], made)

    return create(cx, at, type_, build, form._replace(is_array=is_array), placement)


def create(
    cx: Context,
    at: Location,
    type_: SourceType,
    build: Callable[[Term], None],
    form: spelled.Form,
    placement: Sequence[Term] = (),
) -> Operand:
    block, may_fail = _allocate(cx, at, type_, form, placement)
    after = cx.builder.new_block()
    if may_fail:
        branches.compare(cx, at, block, "!=", 0, allocated := cx.builder.new_block(), after)
        cx.builder.current = allocated
    guard = cx.scopes.defer(block=False)
    if may_fail or not placement:  # the block is given back if the constructor throws
        guard.abandon = lambda where: deallocate(cx, where, block, type_, form)
    build(terms.at_address(block, type_.array if form.is_array else type_))
    guard.abandon = None
    cx.builder.fall_into(at, after)
    return block


def _allocate(
    cx: Context, at: Location, type_: SourceType, form: spelled.Form, placement: Sequence[Term]
) -> tuple[Operand, bool]:
    """The block, and whether it may be null."""
    name = "operator new" + "[]" * form.is_array
    arguments = [terms.number(cx, cx.builder.unknown(at)), *placement]
    own = overloads.choose(cx, _own_functions(cx, type_, name, form), arguments)
    nothrow = len(placement) == 1 and placement[0].is_class and terms.class_of(cx, placement[0]).is_hidden
    in_place = len(placement) == 1 and placement[0].type.decayed.is_byte_pointer
    if own is None and placement and not (nothrow or in_place):
        own = overloads.choose(cx, cx.symbols.tree.overloads(name), arguments)
    if own is not None:
        passed = invocation.pass_all(cx, at, [], [each.type for each in own.parameters], arguments)
        return calls.emit(cx, at, cx.symbols.function(own), passed, type_.pointer, used=True), own.cpp.throws_nothing
    if placement and not nothrow:
        return terms.fetched(cx, at, placement[0]).value, False
    size = Argument(arguments[0].value, cx.types.convert(arguments[0].type))
    return calls.emit(cx, at, FunctionAddress(name + "(nothrow)" * nothrow), [size], type_.pointer, used=True), nothrow


def _own_functions(cx: Context, type_: SourceType, name: str, form: spelled.Form) -> list[Node]:
    class_ = cx.types.class_of(type_) if type_.shape is Shape.RECORD and not form.is_global else None
    return class_.methods(Kind.METHOD, name) if class_ and not class_.is_hidden else []


def delete(cx: Context, at: Location, pointer: Term, form: spelled.Form) -> None:
    """Nothing here does any harm to null, so there is no test for it."""
    block, type_ = terms.fetched(cx, at, pointer).value, pointer.type.decayed.target
    class_ = cx.types.class_of(type_) if type_.shape is Shape.RECORD else None
    if block == 0 or (class_ and class_.is_cursor):  # a node is its container's own memory
        return
    if class_ and class_.has_virtual_destructor and not (form.is_array or (class_.is_hidden and class_.parts)):
        callee = _UNSEEN_DELETER if class_.is_hidden else Method(deleter(cx, class_).name, class_.name)
        calls.emit(
            cx, at, callee, [Argument(block, cx.types.pointer_to(class_.type))], cx.symbols.tree.void, used=False
        )
    else:
        _destroy_and_free(cx, at, block, type_, form)


def doubt_incomplete(cx: Context, at: Location, deleted: SourceType) -> None:
    """A `delete` runs no destructor if its class is defined only later. Templates and classes are compiled whole."""
    class_, root = cx.types.class_of(deleted) if deleted.shape is Shape.RECORD else None, cx.root
    if class_ is None or not class_.needs_destroying or not root.is_function or root.cpp.is_instantiated:
        return
    defined = class_.node.at
    is_nested = any(each.kind in RECORDS and each in class_.node.cpp.scopes for each in root.cpp.scopes)
    if defined.file == at.file and defined.line > at.line and not (is_nested or class_.node.cpp.is_instantiated):
        cx.builder.doubt(at, f"'{class_.node.name}' is incomplete here, so what its destructor would release leaks")


def _destroy_and_free(cx: Context, at: Location, block: Operand, type_: SourceType, form: spelled.Form) -> None:
    """A destroying `operator delete`, which takes a pointer to its class, is left to run the destructor itself."""
    own = [] if form.is_array else _own_functions(cx, type_, "operator delete", form)
    if all(each.parameters[0].type.is_byte_pointer for each in own):
        cx.destroy(at, terms.at_address(block, type_.array if form.is_array else type_))
    deallocate(cx, at, block, type_, form)


def deallocate(cx: Context, at: Location, block: Operand, type_: SourceType, form: spelled.Form) -> None:
    name = "operator delete" + "[]" * form.is_array
    own = min(_own_functions(cx, type_, name, form), key=lambda each: len(each.parameters), default=None)
    arguments = [Argument(block, cx.types.pointer_to(type_))]
    arguments += [
        Argument(cx.builder.unknown(at), cx.types.convert(each.type)) for each in (own.parameters[1:] if own else ())
    ]
    calls.emit(
        cx, at, cx.symbols.function(own) if own else FunctionAddress(name), arguments, cx.symbols.tree.void, used=False
    )


def is_standard(function: Node) -> bool:
    """Whether this is one of the global allocation functions that the language provides, and the specs describe."""
    if not function.name.startswith(("operator new", "operator delete")) or function.cpp.scopes:
        return False
    return all(
        each.type.is_number
        or (each.type.referent.shape is Shape.RECORD and each.type.referent.declaration.cpp.in_library)
        for each in function.parameters[1:]
    )


def call_directly(cx: Context, written: Written) -> Term:
    """`::operator new(size)`, written out."""
    function, at = written.function, written.node.at
    parameters = [each.type for each in function.parameters]
    passed = invocation.pass_all(cx, at, [], parameters, list(map(terms.later, written.arguments)))
    if function.name.startswith("operator delete") and not lifetimes.destroys_by_hand(cx):
        block = cx.uncast(written.arguments[0]).type
        lifetimes.unmanaged(cx, at, block.target if block.shape is Shape.POINTER else cx.symbols.tree.void)
    nothrow = function.name.startswith("operator new") and parameters[-1].is_reference
    callee = FunctionAddress(function.name + "(nothrow)" * nothrow)
    return invocation.finish(cx, at, callee, passed[:1], function.type.result, used=True, into=None, throws=False)


def deleter(cx: Context, class_: Class) -> FunctionAddress:
    """Destroys an object of exactly this class, and frees it."""
    place = (class_.destructor.definition or class_.destructor) if class_.destructor else class_.node

    def body(cx: Context, this: Term) -> None:
        _destroy_and_free(cx, place.at, terms.address(cx, place.at, this), class_.type, spelled.Form(False, False))

    def write() -> Function:
        function = synthesis.method(cx, class_.deleter_name, place, class_.type, Duty.DELETE, body)
        if class_.has_virtual_destructor:
            function.overrides = tuple(base.deleter_name for base in class_.lineage[1:])
        function.abstract = class_.node.cpp.is_abstract
        return function

    return cx.symbols.implied(class_.deleter_name, place.at, write)


def instantiate(cx: Context, class_: Class) -> None:
    """An object of this class is made, so its virtual methods may be called, and it will have to be destroyed."""
    if class_.is_hidden or class_ in cx.symbols.instantiated:
        return
    cx.symbols.instantiated.add(class_)
    virtual = (each for each in class_.type.methods if each.cpp.is_virtual and each.kind is not Kind.DESTRUCTOR)
    cx.symbols.wanted += (cx.symbols.function(each) for each in virtual if each.definition)
    written = (
        class_.destructor
        or class_.has_initialisers
        or any(each.cpp.is_provided for each in class_.methods(Kind.CONSTRUCTOR))
    )
    if class_.has_virtual_destructor or (written and not class_.is_inert):
        cx.symbols.wanted.append(deleter(cx, class_))
    for base in class_.bases:
        instantiate(cx, base)


def hand_over(cx: Context, at: Location, block: Operand, class_: Class) -> None:
    """Give an object to an owner that is not followed, and that deletes it with all that it then owns."""
    arguments = [Argument(block, cx.types.pointer_to(class_.type))]
    calls.emit(cx, at, FunctionAddress("operator delete(later)"), arguments, cx.symbols.tree.void, used=False)
