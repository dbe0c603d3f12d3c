"""Check that a `unique` argument shares no storage with another argument, or with a global that the callee uses."""

from collections.abc import Iterator

from ownership.ir.operations import Global, operands_of
from ownership.ir.types import Field, plain_name
from ownership.spec import vocabulary as spec
from ownership.spec.annotations.words import NOTHING, Terms, Word
from ownership.spec.vocabulary import Path, Quality
from ownership.symbolic import memory
from ownership.symbolic.calls.site import Site
from ownership.symbolic.conditions import range_of
from ownership.symbolic.contracts.faults import blame, declaration
from ownership.symbolic.contracts.members import member_at
from ownership.symbolic.faults import Breach
from ownership.symbolic.ranges import ZERO
from ownership.symbolic.run import Run
from ownership.symbolic.state import State
from ownership.symbolic.terms import Sort, Term


def check_unique(run: Run, state: State, site: Site) -> None:
    """Report each argument that the callee's contract or spec calls `unique`, and that may share storage."""
    contract = run.world.program.contract(site.callee)
    stated = contract or run.world.program.spec(site.callee)
    if stated is None:
        return
    states = (requirement for requirement in stated.requires if isinstance(requirement, spec.State))
    unique = (required.path for required in states if Quality.UNIQUE in required.names)
    for position in (path.root for path in unique if not path.steps):
        value = site.arguments[position] if position < len(site.arguments) else 0
        if not isinstance(value, Term) or range_of(state, value) == ZERO:
            continue
        said = contract.on(Path(position)).find(Word.UNIQUE) if contract else None
        for name, other in _other_pointers(run, state, site, position):
            if (is_certain := _overlap(value, other)) or _may_alias(run, value, other):
                how = "shares" if is_certain else "may share"
                message = f"'{site.title}' needs argument {position + 1} to be unique, but it {how} storage with {name}"
                blame(run, state, Breach.PROMISE, message, *([declaration("the parameter", said)] if said else []))
                return


def _other_pointers(run: Run, state: State, site: Site, position: int) -> Iterator[tuple[str, Term]]:
    """The other pointers that the callee has, each with its name: its arguments, and the globals in its body."""
    for number, value in enumerate(site.arguments):
        if number != position and isinstance(value, Term) and site.step.arguments[number].type.is_data_pointer:
            yield f"argument {number + 1}", value
    body = run.world.program.functions.get(site.callee)
    steps = (step for block in body.blocks for step in block.operations) if body else ()
    operands = (operand for step in steps for operand in operands_of(step))
    for name in dict.fromkeys(operand.name for operand in operands if isinstance(operand, Global)):
        variable, held = run.terms.symbol(Sort.GLOBAL, name), run.world.program.globals.get(name)
        yield f"the global '{plain_name(name)}'", variable
        if held and held.is_data_pointer and isinstance(content := memory.load(run, state, variable), Term):
            yield f"the global '{plain_name(name)}'", content


def _overlap(one: Term, other: Term) -> bool:
    """Whether two pointers share storage. Two members of one record do not, but two elements of one array may."""
    fields = [[step for step in pointer.steps if isinstance(step, Field)] for pointer in (one, other)]
    return one.base is other.base and all(left == right for left, right in zip(*fields, strict=False))


def _may_alias(run: Run, one: Term, other: Term) -> bool:
    """Whether two inputs may alias. That needs implicit annotations on both, and `unique` or `only` on neither."""
    both = [_annotations_of(run, pointer.base) for pointer in (one, other)]
    is_all_annotated = all(any(said.implicit and said.word is Word.IN for said in terms.said) for terms in both)
    is_either_unique = any(terms.find(Word.UNIQUE, Word.ONLY) for terms in both)
    return one.base is not other.base and is_all_annotated and not is_either_unique


def _annotations_of(run: Run, pointer: Term) -> Terms:
    """The annotations on the parameter, member or global that a pointer came from."""
    if pointer.sort is Sort.PARAMETER and isinstance(pointer.name, int) and run.contract and pointer.name >= 0:
        return run.contract.on(Path(pointer.name))
    address = pointer.parts[0] if pointer.sort is Sort.INITIAL else None
    return run.world.program.annotated.on(member_at(address)) if isinstance(address, Term) else NOTHING
