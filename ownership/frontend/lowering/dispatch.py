"""The one place where recursion is tied: each method of `Context` is the function that lowers that construct."""

from ownership.frontend.libclang.nodes import Node
from ownership.frontend.lowering import expressions, initialisers, places, statements
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import calls, objects
from ownership.frontend.lowering.cpp import places as cpp_places
from ownership.frontend.lowering.cpp.models import interpreter
from ownership.frontend.lowering.values import Place


class Dispatcher(Context):
    statement = statements.statement
    value = expressions.value
    effect = expressions.effect
    initialise = initialisers.initialise

    def place(self, node: Node) -> Place:
        node = self.unwrap(node)
        return (self.is_cpp and cpp_places.place(self, node)) or places.place(self, node)

    # Only C++ has these.
    call = calls.call
    construct = objects.construct
    assign = objects.assign
    destroy = objects.destroy
    scalar = objects.scalar
    run_model = interpreter.run_model
