"""The program's own functions that only unread code calls, such as comparators and elements' constructors.

A model stands in for a library's template, and may leave such a call out. The callee is checked all the same.
"""

from collections.abc import Iterator
from enum import Enum, auto

from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape, SourceType
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import implicit
from ownership.frontend.lowering.symbols import Symbols
from ownership.ir.operations import FunctionAddress

_IN_TESTS = ("end", "operator!=", "operator==", "operator<=>", "operator<")


class _Special(Enum):
    """The methods that run the like methods of bases and members, with no call in the source."""

    CONSTRUCT = auto()
    COPY = auto()  # or move
    ASSIGN = auto()
    DESTROY = auto()


def called_by_library(cx: Context) -> Iterator[FunctionAddress]:
    seen: set[tuple[Node, _Special]] = set()
    for function in cx.symbols.named_by_library:
        if not function.in_system_header and function.cpp.is_provided:
            yield from [cx.symbols.function(function)] if function.definition else ()
        elif special := _special(function):
            yield from _run_on(cx, function.cpp.owner.type, special, seen)


def called_by_tests(symbols: Symbols) -> Iterator[FunctionAddress]:
    """libclang hides the test of a range `for` and a defaulted comparison, so their callees are found by name."""
    for function in symbols.on_demand if symbols.tested else ():
        if function.is_function and function.name in _IN_TESTS and function.cpp.stands_alone:
            operands = [each.type.referent for each in function.parameters]
            operands += [function.cpp.owner.type] if function.cpp.has_this else []
            if any(each.shape is Shape.RECORD and each.declaration in symbols.tested for each in operands):
                yield symbols.function(function)


def _special(function: Node) -> _Special | None:
    if function.kind is Kind.DESTRUCTOR:
        return _Special.DESTROY
    if function.kind is Kind.CONSTRUCTOR:
        return _Special.COPY if function.cpp.copies or function.cpp.moves else _Special.CONSTRUCT
    return _Special.ASSIGN if function.name == "operator=" else None


def _run_on(
    cx: Context, type_: SourceType, special: _Special, seen: set[tuple[Node, _Special]]
) -> Iterator[FunctionAddress]:
    """The program's methods that may run when an object is implicitly constructed, copied, assigned or destroyed."""
    if type_.shape is not Shape.RECORD or (type_.declaration, special) in seen:
        return
    seen.add((type_.declaration, special))
    if not type_.declaration.in_system_header:
        written = [each for each in type_.methods if _special(each) is special and _may_run_implicitly(each)]
        yield from (cx.symbols.function(each) for each in written if each.definition)
        if special is _Special.CONSTRUCT and any(map(_is_implicit_default, type_.methods)):
            class_ = cx.types.class_of(type_)
            yield from [implicit.default_constructor(cx, class_)] if class_.has_initialisers else ()
    for part in (*type_.bases, *(field.type.innermost for field in type_.fields)):
        yield from _run_on(cx, part, special, seen)


def _may_run_implicitly(method: Node) -> bool:
    given = method.parameters[method.cpp.copies or method.cpp.moves :]
    return method.cpp.is_provided and not method.cpp.is_deleted and all(each.has_initialiser for each in given)


def _is_implicit_default(method: Node) -> bool:
    is_default = method.kind is Kind.CONSTRUCTOR and not method.parameters
    return is_default and not method.cpp.is_provided and method.definition is not None and not method.cpp.is_deleted
