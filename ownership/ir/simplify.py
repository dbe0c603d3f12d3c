"""Tidy a control-flow graph: skip empty blocks, drop unreachable ones, and merge straight lines."""

from collections import Counter
from collections.abc import Callable

from msgspec.structs import replace

from ownership.ir.operations import (
    COMPARISONS,
    Assign,
    Branch,
    Handler,
    Jump,
    Operation,
    Stage,
    Terminator,
    operands_of,
    successors_of,
    unwind_of,
)
from ownership.ir.units import Block


def simplify(blocks: list[Block]) -> list[Block]:
    """The blocks that remain, in reverse postorder."""
    _skip_empty_blocks(blocks)
    if _skip_decided_tests(blocks):
        _skip_empty_blocks(blocks)
    _merge_straight_lines(blocks)
    numbers = {index: number for number, index in enumerate(_reachable(blocks))}
    return [
        Block([_renumber(each, numbers) for each in block.operations], retarget(block.terminator, numbers.__getitem__))
        for block in map(blocks.__getitem__, numbers)
    ]


def _renumber(operation: Operation, numbers: dict[int, int]) -> Operation:
    if not (unwind_of(operation) and any(stage.handlers for stage in unwind_of(operation))):
        return operation
    stages = (
        Stage(stage.cleanup, tuple(Handler(each.type, numbers[each.block]) for each in stage.handlers))
        for stage in unwind_of(operation)
    )
    return replace(operation, unwind=tuple(stages))


def exits_of(block: Block) -> tuple[int, ...]:
    """A block's successors, and the handlers that its exceptions may reach."""
    exits = successors_of(block.terminator)
    for stages in filter(None, map(unwind_of, block.operations)):
        exits += tuple([handler.block for stage in stages for handler in stage.handlers])
    return exits


def _only_successor(block: Block) -> int | None:
    last = block.terminator
    return last.targets[0] if isinstance(last, Jump) and len(last.targets) == 1 else None


def _skip_empty_blocks(blocks: list[Block]) -> None:
    for index in reversed(_reachable(blocks)):
        blocks[index].terminator = retarget(blocks[index].terminator, lambda target: _destination(blocks, target))


def _skip_decided_tests(blocks: list[Block]) -> bool:
    """Where a temporary is set to a constant only to be tested at once, go straight to the outcome."""
    decided: list[tuple[Block, str, int]] = []
    for block in blocks:
        following = _only_successor(block)
        if following is None or not block.operations or blocks[following].operations:
            continue
        last, test = block.operations[-1], blocks[following].terminator
        if isinstance(last, Assign) and isinstance(test, Branch) and last.result == test.left:
            left, right = last.source, test.right
            if last.result.startswith("%") and isinstance(left, int) and isinstance(right, int):
                holds = COMPARISONS[test.comparison](left, right)
                decided.append((block, last.result, test.then if holds else test.otherwise))
    if not decided:
        return False
    steps = (step for block in blocks for step in (*block.operations, block.terminator))
    reads = Counter(operand for step in steps for operand in operands_of(step))
    for block, name, outcome in decided:
        block.terminator = Jump(block.terminator.at, (outcome,))
        if reads[name] == 1:
            block.operations.pop()
    return True


def _destination(blocks: list[Block], index: int) -> int:
    """The first block from here on that does anything, or one of an empty endless loop."""
    passed = set()
    while index not in passed and not blocks[index].operations:
        passed.add(index)
        following = _only_successor(blocks[index])
        index = index if following is None else following
    return index


def retarget(terminator: Terminator, new: Callable[[int], int]) -> Terminator:
    if isinstance(terminator, Jump):
        return Jump(terminator.at, tuple(dict.fromkeys(map(new, terminator.targets))))
    if isinstance(terminator, Branch):
        then, otherwise = new(terminator.then), new(terminator.otherwise)
        if then == otherwise:
            return Jump(terminator.at, (then,))
        return replace(terminator, then=then, otherwise=otherwise)
    return terminator


def _merge_straight_lines(blocks: list[Block]) -> None:
    order = _reachable(blocks)
    entries = Counter(target for index in order for target in exits_of(blocks[index]))
    merged = set()
    for index in order:
        block = blocks[index]
        while index not in merged and (following := _only_successor(block)) is not None and entries[following] == 1:
            block.operations += blocks[following].operations
            block.terminator = blocks[following].terminator
            merged.add(following)


def _reachable(blocks: list[Block]) -> list[int]:
    """Reverse postorder, with a branch's `then` before its `otherwise`."""
    seen = {0}
    order = []
    path = [(0, reversed(exits_of(blocks[0])))]
    while path:
        for target in path[-1][1]:
            if target not in seen:
                seen.add(target)
                path.append((target, reversed(exits_of(blocks[target]))))
                break
        else:
            order.append(path.pop()[0])
    return order[::-1]
