"""The expressions of a model. An operator on an object calls its method, be that modelled or the program's own."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import cast

from ownership.frontend.libclang import spelled
from ownership.frontend.libclang.printed import Unsupported
from ownership.frontend.libclang.types import Shape, SourceType
from ownership.frontend.lowering import branches, conditions, initialisers
from ownership.frontend.lowering.branches import Test
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import (
    allocation,
    coroutines,
    invocation,
    iterators,
    lambdas,
    lifetimes,
    overloads,
    terms,
)
from ownership.frontend.lowering.cpp.models import items
from ownership.frontend.lowering.cpp.models.patterns import Bindings
from ownership.frontend.lowering.values import Memory, Result, Term
from ownership.ir.models import CONVERSION, INTRINSICS, TAKE_ELEMENTS, TESTS, Code
from ownership.ir.operations import RESUMPTION, Access, Argument, Change, Comparison, FunctionAddress, Opaque, Remark
from ownership.ir.types import SPECIFIED_BY, Location


@dataclass
class Activation:
    cx: Context
    at: Location
    types: Bindings
    this: Term | None
    names: dict[str, Term | list[Term]]
    wanted: Result | None  # None when another model calls it, and takes whatever comes
    depth: int  # how many scopes were open at the call
    result: Term | None = None
    spare: Term | None = None  # the object that is returned, where no declaration gives it a place
    exit: int | None = None
    register: str = ""
    is_strict: bool = False  # it is no shipped model, whose mistakes nobody who runs it could mend


def evaluate(on: Activation, code: Code) -> Term | items.Elements | list[Term]:
    cx, at = on.cx, on.at
    match code.form:
        case "name":
            return _named(on, code.word)
        case "number":
            return terms.number(cx, int(code.word, 0))
        case "anything":
            return terms.number(cx, cx.builder.unknown(at))
        case "braces":
            return Term(cx.symbols.tree.void, elements=tuple(_terms(on, code.parts)))
        case "select":
            return _select(on, term(on, code.parts[0]), code.word)
        case "subscript":
            return _subscript(on, evaluate(on, code.parts[0]), term(on, code.parts[1]))
        case "follow":
            followed = pointer(on, code.parts[0], "follow")
            return (
                _method(on, followed, "operator*", [])
                if followed.is_class
                else terms.followed(cx, at, replace(followed, type=followed.type.decayed))
            )
        case "point_to":
            target = term(on, code.parts[0])
            return Term(target.type.pointer, value=terms.address(cx, at, target))
        case form if form in TESTS:
            return terms.number(cx, branches.truth(cx, at, test(on, code)))
        case "mask":
            bits, mask = (cx.scalar(at, each) for each in _terms(on, code.parts))
            if isinstance(bits, int) and isinstance(mask, int):
                return terms.number(cx, bits & mask)
            return terms.number(cx, cx.builder.compute(at, "&", bits, mask))
        case "arithmetic":
            return _arithmetic(on, code)
        case "call":
            if code.parts[0].word == "indices":
                return [terms.number(cx, each) for each in range(len(_terms(on, code.parts[1:])))]
            return call(on, code.parts[0], code.parts[1:])
    return _allocate(on, code)


def term(on: Activation, code: Code) -> Term:
    return as_term(on, evaluate(on, code))


def pointer(on: Activation, code: Code, verb: str) -> Term:
    found = term(on, code)
    if on.is_strict and found.type.is_number and code.form != "call":  # what an unknown method gives is a number
        raise misfit(on, f"tries to {verb} a number")
    return found


def as_term(on: Activation, found: Term | items.Elements | list[Term]) -> Term:
    if not isinstance(found, Term):
        raise misfit(on, "uses a pack or a container's elements as one value")
    return found


def _terms(on: Activation, parts: Sequence[Code]) -> list[Term]:
    return [as_term(on, each) for each in _arguments(on, parts)]


def _arguments(on: Activation, parts: Sequence[Code]) -> list[Term | items.Elements]:
    """With packs spread out."""
    found = (evaluate(on, part) for part in parts)
    return [each for one in found for each in (one if isinstance(one, list) else [one])]


def test(on: Activation, code: Code) -> Test:
    """`&&` and `||` evaluate their right sides only where that is needed, and not at all after a constant."""
    cx, at = on.cx, on.at
    if code.form == "negate":
        return lambda then, otherwise: test(on, code.parts[0])(otherwise, then)
    if code.form in ("both", "either"):

        def in_turn(then: int, otherwise: int) -> None:
            undecided = cx.builder.new_block()
            test(on, code.parts[0])(*((undecided, otherwise) if code.form == "both" else (then, undecided)))
            if branches.enter(cx, undecided):
                test(on, code.parts[1])(then, otherwise)

        return in_turn
    sides = code.parts if code.form == "compare" else (code, Code("number", "0"))
    left, right = (cx.scalar(at, term(on, side)) for side in sides)
    comparison = cast("Comparison", code.word) if code.form == "compare" else "!="
    return lambda then, otherwise: branches.compare(cx, at, left, comparison, right, then, otherwise)


def current(on: Activation, iterator: Term) -> Term:
    """What one of the program's own iterators points at."""
    return _method(on, iterator, "operator*", []) if iterator.is_class else iterator


def misfit(on: Activation, what: str) -> Unsupported:
    callee = f" of '{on.cx.cpp.modelled[-1].cpp.qualified_name}'" if on.cx.cpp.modelled else ""
    return Unsupported(f"the model{callee} {what}")


def _named(on: Activation, name: str) -> Term | items.Elements | list[Term]:
    if name in on.names:
        return on.names[name]
    if isinstance(number := on.types.get(name), int):
        return terms.number(on.cx, number)
    if isinstance(type_ := on.types.get(name), SourceType):
        return _some(on, type_.referent)
    if on.this is None:
        raise misfit(on, f"uses '{name}' as a value")
    element = terms.class_of(on.cx, on.this).element
    if element is None or name not in ("this", element.word):
        return on.this if name == "this" else _select(on, on.this, name)
    position = on.this
    if position.is_class:  # a node, and no iterator
        position = Term(element.type.pointer, value=terms.address(on.cx, on.at, position))
    return position if name == "this" else terms.followed(on.cx, on.at, position)


def _some(on: Activation, type_: SourceType) -> Term:
    """An object of which only the type is known."""
    return terms.at_address(on.cx.builder.borrowed(on.at, _method_name(on)), type_)


def as_position(cx: Context, at: Location, given: Term) -> Term:
    """A model sees a pointer to a cursor's node as a pointer to the element."""
    element = cx.types.element_at(given.type)
    return Term(element.pointer, value=terms.read(cx, at, given)) if element else given


def _select(on: Activation, whole: Term, name: str) -> Term | items.Elements | list[Term]:
    for class_ in (each for each in terms.lineage(on.cx, whole) if each.is_pack(name)):
        members = ((part, terms.member(on.cx, on.at, whole, part)) for part in class_.parts if part.word == name)
        return [replace(each, movable=True) if part.type.is_rvalue_reference else each for part, each in members]
    parts = (part for each in terms.lineage(on.cx, whole) for part in each.parts)
    part = next((part for part in parts if name in (part.word, part.field.name)), None)
    if part is None:
        raise misfit(on, f"needs a member '{name}', which '{whole.type.spelling}' lacks")
    if part.many:
        return items.Elements(whole, part, _method_name(on))
    return terms.member(on.cx, on.at, whole, part)


def _method_name(on: Activation) -> str:
    return on.cx.cpp.modelled[-1].cpp.simple_name if on.cx.cpp.modelled else ""


def _subscript(on: Activation, base: Term | items.Elements | list[Term], index: Term) -> Term:
    cx, at = on.cx, on.at
    if isinstance(base, list):
        if index.place or not isinstance(index.value, int) or not 0 <= index.value < len(base):
            raise misfit(on, "needs a constant within a pack as its index")
        return base[index.value]
    if isinstance(base, items.Elements):
        start, element = items.start(cx, at, base), base.type
    elif (array := as_term(on, base)).is_class:
        return _method(on, array, "operator[]", [index])
    else:
        start, element = terms.read(cx, at, array), array.type.target
    return terms.at_address(cx.builder.offset(at, start, terms.read(cx, at, index)), element)


def _arithmetic(on: Activation, code: Code) -> Term:
    left, right = _terms(on, code.parts)
    if left.is_class:  # one of the program's own iterators, of which one position is as good as another
        return left
    first, second = (terms.read(on.cx, on.at, each) for each in (left, right))
    if isinstance(first, int) and isinstance(second, int) and left.type.is_number:
        return Term(left.type, value=first + second if code.word == "+" else first - second)
    type_ = left.type.decayed
    return Term(type_, value=iterators.moved(on.cx, on.at, type_, first, code.word, second))


def _allocate(on: Activation, code: Code) -> Term:
    cx, at, type_ = on.cx, on.at, on.types.get(code.word)
    if not isinstance(type_, SourceType):
        raise misfit(on, f"needs '{code.word}' to be a type")
    form = spelled.Form(False, code.form == "allocate_array")
    arguments = [] if form.is_array else _terms(on, code.parts)

    def build(made: Term) -> None:
        if not (form.is_array and type_.is_number):
            cx.construct(at, made, arguments)
        else:
            terms.give_value(cx, at, made)

    return Term(type_.pointer, value=allocation.create(cx, at, type_, build, form))


def call(on: Activation, callee: Code, parts: Sequence[Code], wanted: Result | None = None) -> Term:
    """A method of the same model builds what is `wanted` itself."""
    cx, at, name = on.cx, on.at, callee.word
    if callee.form == "select":
        whole = evaluate(on, callee.parts[0])
        if isinstance(whole, items.Elements):
            given = _arguments(on, parts)
            takes_elements = name in TAKE_ELEMENTS
            if on.is_strict and any(isinstance(each, items.Elements) != takes_elements for each in given):
                raise misfit(on, f"gives '{name}' the wrong thing: only 'copy', 'move' and 'swap' take elements")
            if on.is_strict and name in ("remove", "truncate"):
                given = [_position(on, whole, as_term(on, each)) for each in given]
            return items.apply(cx, at, whole, name, given)
        return _method(on, as_term(on, whole), name, _terms(on, parts))
    class_ = terms.class_of(cx, on.this) if on.this else None
    is_member = class_ is not None and any(part.word == name for part in class_.parts)
    if callee.form != "name" or name in on.names or is_member:
        return _call_object(on, term(on, callee), _terms(on, parts))
    if name == "is_used":
        return terms.number(cx, int(on.wanted is not None and on.wanted.used))
    if name == "resumption":
        cx.builder.emit(Opaque(at, None, (), RESUMPTION))
        return Term(cx.symbols.tree.void)
    if name == "member":
        return _nth_member(on, term(on, parts[0]), on.types.get(parts[1].word))
    arguments = _terms(on, parts)
    if name == "best_fit":
        is_index = parts[1].form == "name" and isinstance(on.types.get(parts[1].word), int)
        types = [each.type for each in arguments[:-1]]
        return arguments[-1] if is_index else terms.number(cx, overloads.best_fit(cx, types, arguments[-1]))
    if name in INTRINSICS:
        return _intrinsic(on, name, arguments)
    if on.this and "::" not in name and (result := cx.run_model(at, on.this, name, arguments, wanted)) is not None:
        return result
    if name in cx.symbols.library.functions:
        if (result := cx.run_model(at, None, name, arguments)) is None:
            raise misfit(on, f"calls '{name}' with arguments that none of its models takes")
        return result
    if on.is_strict and class_ and class_.routines(name, exactly=True):
        raise misfit(on, f"calls '{name}' with arguments that none of its models takes")
    passed = [Argument(terms.read(cx, at, each), cx.types.convert(each.type.decayed)) for each in arguments]
    returns = cx.symbols.tree.void.pointer
    if "::" in name and cx.cpp.modelled and not (on.is_strict or cx.symbols.library.has(name)):
        name = f"{cx.cpp.modelled[-1].cpp.qualified_name}{SPECIFIED_BY}{name}"  # no user knows the helper's own name
    return invocation.finish(cx, at, FunctionAddress(name), passed, returns, used=True, into=None, throws=False)


def _position(on: Activation, elements: items.Elements, given: Term) -> Term:
    """An index may stand for a position."""
    if not given.type.is_number:
        return given
    return Term(elements.type.pointer, value=terms.address(on.cx, on.at, _subscript(on, elements, given)))


def _call_object(on: Activation, callee: Term, arguments: list[Term]) -> Term:
    if callee.is_class:
        return _method(on, callee, "operator()", arguments)
    type_ = callee.type.decayed
    if type_.is_member_pointer and type_.is_number:  # which member it is, is not followed
        return _some(on, type_.target)
    if type_.shape is not Shape.POINTER or type_.target.shape is not Shape.FUNCTION:
        raise misfit(on, f"cannot call a '{callee.type.spelling}'")
    if len(arguments) > len(type_.target.parameters) and not type_.target.is_variadic:  # a pointer to a method
        return invocation.invoke_pointer(on.cx, on.at, callee, _receiver(on, arguments[0]), arguments[1:])
    return invocation.invoke_pointer(on.cx, on.at, callee, None, arguments)


def _receiver(on: Activation, given: Term) -> Term:
    """The object on which a pointer to a method is called. It may come by a pointer, a smart one, or a wrapper."""
    if not given.is_class:
        return terms.followed(on.cx, on.at, given)
    name = CONVERSION if terms.wrapped_type(on.cx, given, on.cx.symbols.tree.void) else "operator*"
    return _method(on, given, name, []) if terms.class_of(on.cx, given).routines(name, exactly=True) else given


def bounds(on: Activation, range_: Term) -> tuple[Term, Term]:
    """The first position of a range, and the one after its last."""
    if range_.elements is not None and len(range_.elements) == 2:
        return range_.elements[0], range_.elements[1]
    if range_.type.shape is not Shape.ARRAY:
        return _method(on, range_, "begin", []), _method(on, range_, "end", [])
    first, length = terms.fetched(on.cx, on.at, range_), _intrinsic(on, "length", [range_])
    return first, replace(first, value=on.cx.builder.offset(on.at, first.value, length.value))


def _method(on: Activation, this: Term, name: str, arguments: list[Term]) -> Term:
    cx, at = on.cx, on.at
    if name in ("begin", "end") and (this.elements or this.type.shape is Shape.ARRAY):
        return bounds(on, this)[name == "end"]
    lineage = terms.lineage(cx, this)
    own = overloads.method(cx, lineage[0], name, arguments) if lineage and not lineage[0].is_hidden else None
    if own and not cx.types.class_of(own.cpp.owner.type).is_modelled:
        return invocation.invoke(cx, at, own, this if own.cpp.has_this else None, arguments, virtual=own.cpp.is_virtual)
    for class_ in (each for each in lineage if each.is_modelled):
        if (result := cx.run_model(at, terms.as_base(this, class_), name, arguments)) is not None:
            return result
    invocation.lose_sight(cx, at, [this, *arguments], name)
    return terms.number(cx, cx.builder.unknown(at))


def _nth_member(on: Activation, whole: Term, which: object) -> Term:
    """By its position, or by its type."""
    parts = next((each.parts for each in terms.lineage(on.cx, whole) if each.parts), [])
    if isinstance(which, SourceType):
        which = next((index for index, part in enumerate(parts) if part.type.canonical == which.canonical), None)
    if not isinstance(which, int) or which >= len(parts):
        raise misfit(on, "needs a template parameter to name a member")
    return terms.member(on.cx, on.at, whole, parts[which])


def _intrinsic(on: Activation, name: str, arguments: list[Term]) -> Term:
    cx, at, first = on.cx, on.at, arguments[0]
    match name:
        case "move":
            return replace(first, movable=True)
        case "entry":
            address = lambdas.entry(cx, at, first) if first.is_class else terms.read(cx, at, first)
            return Term(cx.symbols.tree.integer, value=address)
        case "promise_in":
            return coroutines.promise_in(cx, at, first)
        case "inside":
            view = cx.builder.borrowed(at, _method_name(on))
            cx.builder.emit(Remark(at, view, Access.VIEWS, terms.address(cx, at, first)))
            return Term(cx.symbols.tree.void.pointer, value=view)
        case "move_text":
            room = terms.read(cx, at, arguments[1]) if arguments[1:] else None
            cx.builder.emit(Remark(at, None, Access.REWRITES, terms.address(cx, at, first), _method_name(on), (), room))
        case "type_of":
            return terms.number(cx, zlib.crc32(first.type.decayed.unqualified.spelling.encode(errors="replace")) + 1)
        case "lose_sight":
            loose = [each for each in _loose_parts(on, first) if each.type.decayed.is_data_pointer or each.is_class]
            invocation.lose_sight(cx, at, loose, cx.cpp.modelled[-1].cpp.qualified_name if cx.cpp.modelled else name)
        case "yield":
            if not cx.cpp.consumers:
                raise misfit(on, "yields an element, but no loop asks for one")
            consume = cx.cpp.consumers.pop()
            consume(first)
            cx.cpp.consumers.append(consume)
        case "length":
            known = first.type.length if first.type.shape is Shape.ARRAY else None
            return terms.number(cx, cx.builder.unknown(at) if known is None else known)
        case "is_element":
            return terms.number(cx, conditions.within(cx, at, terms.read(cx, at, first), first.type.decayed.target))
        case "shift":
            items.shift(cx, at, first, arguments[1])
        case "construct":
            cx.construct(at, first, arguments[1:])
            if not on.this:  # the program's own object, as for `std::construct_at`
                lifetimes.unmanaged(cx, at, first.type)
        case "destroy":
            _end_life(on, first)
        case "unfollowed" if not (first.is_class and terms.class_of(cx, first).is_hidden):
            message = f"'{_method_name(on)}' may leak memory through its '{first.type.spelling}'"
            cx.builder.doubt(at, message, *([terms.read(cx, at, first)] if first.type.shape is Shape.POINTER else []))
        case "vacant":
            for each in _loose_parts(on, first):
                _assume_null(on, each)
        case "discard" if not first.is_class:
            items.remove(cx, at, terms.followed(cx, at, first), _method_name(on), leaves_gap=True)
        case "reorder" if first.type.is_data_pointer and not items.is_inert(cx, first.type.target):
            cx.builder.remark(at, Access.REORDERS, terms.read(cx, at, first))
        case "set_text" | "same_text":
            texts = [
                terms.read(cx, at, each) for each in arguments if each.is_class or each.type.decayed.is_data_pointer
            ]
            result = cx.builder.unknown(at) if name == "same_text" else None
            if len(texts) == len(arguments) or not result:
                access = Access.COMPARES if result else Access.COPIES
                cx.builder.emit(Remark(at, result, access, texts[0], source=texts[1] if len(texts) == 2 else None))
            return terms.number(cx, result) if result else Term(cx.symbols.tree.void)
        case "identify" if (
            not first.is_class and first.type.target.is_data_pointer and arguments[1].type.is_data_pointer
        ):
            values = [terms.read(cx, at, each) for each in arguments]
            items.change(cx, at, Change.IDENTIFY, values[0], first.type.target, _method_name(on), values[1])
    return Term(cx.symbols.tree.void)


def _loose_parts(on: Activation, whole: Term) -> Iterator[Term]:
    """The numbers, pointers and containers in an object, but for those that a destructor looks after."""
    class_ = terms.class_of(on.cx, whole) if whole.is_class else None
    if class_ is None or class_.items:
        yield whole
    elif not class_.is_tidy:
        for part in class_.parts:
            yield from _loose_parts(on, terms.slot(on.cx, on.at, whole, part))


def _assume_null(on: Activation, target: Term) -> None:
    if target.type.is_data_pointer:
        cx, at = on.cx, on.at
        vacant, impossible = cx.builder.new_block(), cx.builder.new_block()
        branches.compare(cx, at, terms.read(cx, at, target), "==", 0, vacant, impossible)
        cx.builder.current = vacant


def _end_life(on: Activation, target: Term) -> None:
    """Destroy an object whose memory stays. A model's own member is left with nothing in it."""
    cx, at = on.cx, on.at
    cx.destroy(at, target)
    if not on.this:  # the program's own object, as for `std::destroy_at`
        lifetimes.destroyed(cx, at, target)
    if target.is_class and (part := terms.class_of(cx, target).items):
        items.apply(cx, at, items.Elements(target, part, _method_name(on)), "clear", [])
    elif on.this and isinstance(target.place, Memory):
        initialisers.zero(cx, at, target.place)
    if on.this and target.is_class and terms.class_of(cx, target).manages_itself:
        terms.give_value(cx, at, target)  # its destructor runs once more with its holder's, and must find no fault
