"""A callee with no model is taken to be harmless: it gives a value to all that it can reach, and frees nothing."""

from ownership.ir.operations import FunctionAddress
from ownership.ir.types import Type, TypeKind, is_constructor
from ownership.program.sealing import may_enlist
from ownership.symbolic import memory
from ownership.symbolic.calls.counting import may_be_retained
from ownership.symbolic.calls.site import Site, record_outcome
from ownership.symbolic.rules import require
from ownership.symbolic.run import Run
from ownership.symbolic.state import DEFINED, LIVE, RELEASED, State
from ownership.symbolic.terms import Birth, Sort, Term


def assume_harmless(run: Run, state: State, site: Site, names: list[str]) -> list[State]:
    """Call one of `names` without following it. If the call may throw, a second path does."""
    mask = run.unknown_writes
    for name in names:
        mask |= run.writes(name)
    has_body = any(name in run.world.program.functions for name in names)
    this = site.declared(run)[0] if "::~" in site.callee else None
    destroyed = this.target.record if this and this.target and type(site.step.callee) is FunctionAddress else ""
    with memory.sparing_sealed(run, state, [] if has_body else site.arguments, destroyed):
        _pass_arguments(run, state, site, has_body)
    if isinstance(site.into, Term):
        memory.forget(run, state, site.into)
    memory.clobber(run, state, mask)
    result = run.fresh(Sort.UNKNOWN, Birth(independent=not has_body and site.is_independent))
    site.finish(state, result)
    if not site.step.raised:
        return [state]
    site.finish(thrown := state.fork(), result, raises=True)
    record_outcome(run, thrown, 1, "", (), None, independent=False)
    return [state, thrown]


def _pass_arguments(run: Run, state: State, site: Site, has_body: bool) -> None:
    may_be_retained(run, state, site.arguments)
    for position, declared in enumerate(site.declared(run)):
        # A body that is not followed may never use its argument, so only a library's arguments are checked.
        if not has_body:
            require_argument(run, state, site, position, declared)
        value = site.arguments[position]
        typestate = state.typestates.get(value) if isinstance(value, Term) else None
        if isinstance(value, Term) and typestate and typestate.state not in RELEASED and not is_read_only(declared):
            del state.typestates[value]  # it may change the state, or add a reference
        is_number = site.step.arguments[position].type.kind is TypeKind.NUMBER
        if not is_number or (isinstance(value, Term) and value.private):  # or a pointer cast to a number
            memory.forget_reachable(run, state, value, including_target=not is_read_only(declared))
            memory.expose(state, [] if is_read_only(declared) else [value])
        is_alone = isinstance(value, Term) and run.layout.is_self_contained(value.step, declared)
        is_lent = position == 0 and (run.only_borrows(site) or _only_constructs(run, site))
        if not (is_read_only(declared) or is_alone or is_lent):
            memory.lose_sight(state, [value])


def _only_constructs(run: Run, site: Site) -> bool:
    """Whether a call is to a constructor that has no way to give its object to an owner."""
    declared = run.world.program.declarations.get(site.callee) if is_constructor(site.callee) else None
    return declared is not None and declared.parameters[0].reference and not may_enlist(run.layout, declared)


def is_read_only(declared: Type | None) -> bool:
    return declared is not None and declared.target is not None and declared.target.const


def require_argument(run: Run, state: State, site: Site, position: int, declared: Type | None) -> None:
    """Require an argument to be live. One that matches `...` and is no string need only be defined."""
    target = site.step.arguments[position].type.target
    is_string = target is not None and target.kind is TypeKind.NUMBER
    need = LIVE if declared is not None or is_string else DEFINED
    require(run, state, site.arguments[position], need, site.operand(position), site.title)
