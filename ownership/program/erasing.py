"""Take a pointer to be in a container, where the program erases it if it is there.

In `at = find(pointer); if (at != end()) erase(at);`, the test only guards against a pointer that was never added. To
follow both sides would make the function take the pointer from the container on one, and from its caller on the other.
"""

from ownership.ir.operations import Assign, Branch, Call, Change, Items, Jump, Operand
from ownership.ir.simplify import simplify
from ownership.ir.units import Function


def assume_found(function: Function) -> None:
    found: set[Operand] = {each.items for each in function.every(Items) if each.change is Change.IDENTIFY}
    if not found:
        return
    while more := {each.result for each in function.every(Assign) if each.source in found} - found:
        found |= more
    for block in function.blocks:
        test = block.terminator
        if isinstance(test, Branch) and test.comparison == "!=" and test.left in found:
            then = function.blocks[test.then]
            erases = any(isinstance(each, Items) and each.change is Change.REMOVE for each in then.operations)
            is_all = not any(isinstance(each, Call) for each in then.operations)
            if erases and is_all and isinstance(then.terminator, Jump) and then.terminator.targets == (test.otherwise,):
                block.terminator = Jump(test.at, (test.then,))
    function.blocks = simplify(function.blocks)
