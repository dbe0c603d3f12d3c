"""Run the program's own copies, moves and destructors where the library would, on one element that stands for all.

Each sequence leaves a well-behaved element as it was. Where two objects come to share what they own, it destroys both,
so the double free shows at the library call that causes it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.types import Shape, SourceType
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import terms
from ownership.frontend.lowering.values import Term
from ownership.ir.types import Location


def are_needed(cx: Context, element: SourceType) -> bool:
    """Whether copying or moving such an element runs any of the program's code on its pointers."""
    if element.shape is not Shape.RECORD:
        return False
    class_ = cx.types.class_of(element)
    return class_.manages_itself and not class_.is_inert and class_.node not in cx.cpp.sampled


def copy(cx: Context, at: Location, element: Term) -> None:
    """Two copies stand for the new element and the original."""
    with _sampling(cx, at, element):
        for _ in range(2):
            terms.build(cx, at, element.type.unqualified, [element])


def relocate(cx: Context, at: Location, element: Term) -> None:
    """Move an element out and back in. A constructor that may throw is passed over for the one that copies."""
    class_ = terms.class_of(cx, element)
    mover, copier = (class_.copier(Kind.CONSTRUCTOR, moving=moving) for moving in (True, False))
    moves = mover is None or mover.definition is not None or copier is None or copier.definition is None
    with _sampling(cx, at, element):
        held = terms.build(cx, at, element.type.unqualified, [replace(element, movable=moves)])
        cx.destroy(at, element)
        cx.construct(at, element, [replace(held, movable=moves)])


def shift(cx: Context, at: Location, element: Term) -> None:
    """Assign over an element that was moved from, as happens to each one that changes places."""
    with _sampling(cx, at, element):
        held = terms.build(cx, at, element.type.unqualified, [replace(element, movable=True)])
        cx.assign(at, element, held)
    relocate(cx, at, element)


@contextmanager
def _sampling(cx: Context, at: Location, element: Term) -> Iterator[None]:
    """A scope for the temporaries. Nothing in it throws, since the library would undo what it had done."""
    cleaning, cx.cpp.cleaning = cx.cpp.cleaning, True
    cx.cpp.sampled.append(terms.class_of(cx, element).node)
    cx.scopes.open(block=True)
    yield
    cx.scopes.close(at)
    cx.cpp.sampled.pop()
    cx.cpp.cleaning = cleaning
