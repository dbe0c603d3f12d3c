"""Jump threading: lead each path past the tests of a flag whose value it knows.

A macro such as `BOOST_FOREACH` nests two loops, and a flag makes the inner one run once. Threading leaves a plain loop.
"""

from copy import copy
from functools import partial

from ownership.ir.operations import COMPARISONS, Assign, Branch, Call, Jump, Terminator, successors_of
from ownership.ir.simplify import exits_of, retarget, simplify
from ownership.ir.units import Block

_LARGEST = 8  # operations in a block that is copied
_MOST_ROUNDS = 8


def thread_jumps(blocks: list[Block], flags: list[str]) -> list[Block]:
    """`blocks` are simplified, and so is the result."""
    for _ in range(_MOST_ROUNDS):
        if not sum(_thread(blocks, flag) for flag in flags):
            break
        blocks = simplify(blocks)
    return blocks


def _thread(blocks: list[Block], flag: str) -> bool:
    """Decide the tests at and just after the end of each block that leaves the flag known. Say if there were any."""
    before = [block.terminator for block in blocks]
    for index, value in _values_after(blocks, flag).items():
        last = _decided(blocks[index].terminator, flag, value)
        blocks[index].terminator = retarget(last, partial(_bypass, blocks, flag, value))
    return before != [block.terminator for block in blocks]


def _bypass(blocks: list[Block], flag: str, value: int | None, target: int) -> int:
    """The block to go to. If `target` does little but test the flag, that is a new copy of it without the test."""
    block = blocks[target]
    last = _decided(block.terminator, flag, _value_after(block, flag, value))
    is_small = len(block.operations) <= _LARGEST and not any(isinstance(each, Call) for each in block.operations)
    if last is block.terminator or not is_small:
        return target
    blocks.append(Block(list(map(copy, block.operations)), last))
    return len(blocks) - 1


def _decided(last: Terminator, flag: str, value: int | None) -> Terminator:
    if isinstance(last, Branch) and last.left == flag and isinstance(last.right, int) and value is not None:
        return Jump(last.at, (last.then if COMPARISONS[last.comparison](value, last.right) else last.otherwise,))
    return last


def _values_after(blocks: list[Block], flag: str) -> dict[int, int | None]:
    """Constant propagation. None is a value that is not known."""
    before: dict[int, int | None] = {0: None}
    pending = [0]
    while pending:
        block = blocks[index := pending.pop()]
        after = _value_after(block, flag, before[index])
        is_written = any(getattr(each, "result", None) == flag for each in block.operations)
        for target in exits_of(block):
            value = None if is_written and target not in successors_of(block.terminator) else after
            value = value if before.get(target, value) == value else None
            if target not in before or before[target] != value:
                before[target] = value
                pending.append(target)
    return {index: _value_after(blocks[index], flag, value) for index, value in before.items()}


def _value_after(block: Block, flag: str, value: int | None) -> int | None:
    for each in block.operations:
        if getattr(each, "result", None) == flag:
            value = each.source if isinstance(each, Assign) and isinstance(each.source, int) else None
    return value
