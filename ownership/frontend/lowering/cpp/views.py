"""Loops over a *view*, whose model yields each element to the loop's body and has no positions to speak of."""

from collections.abc import Callable

from ownership.frontend.libclang.types import Shape, SourceType
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.values import Term
from ownership.ir.models import EACH
from ownership.ir.types import Location


def is_view(cx: Context, type_: SourceType) -> bool:
    return type_.shape is Shape.RECORD and cx.types.class_of(type_).is_view


def visit(cx: Context, at: Location, view: Term, consume: Callable[[Term], object]) -> bool:
    """Lower `consume` wherever the model yields. False if this is no view."""
    if not is_view(cx, view.type):
        return False
    cx.cpp.consumers.append(consume)
    cx.run_model(at, view, EACH, [])
    cx.cpp.consumers.pop()
    return True
