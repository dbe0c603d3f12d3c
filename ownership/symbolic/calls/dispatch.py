"""Resolve the callee of a call, and apply its spec, its body or the rules for an unknown function."""

from msgspec.structs import replace

from ownership.ir.operations import Call, FunctionAddress, Method, Timing
from ownership.ir.units import Duty
from ownership.symbolic import memory
from ownership.symbolic.calls.site import Site
from ownership.symbolic.calls.specified import apply_spec
from ownership.symbolic.calls.unknown import assume_harmless
from ownership.symbolic.contracts.calls import call_with_contract
from ownership.symbolic.lifetime import set_typestate, typestate_here
from ownership.symbolic.rules import require, zero_of
from ownership.symbolic.run import Run
from ownership.symbolic.state import FREEABLE, FREED, VALID, State
from ownership.symbolic.terms import Sort, Term

_DESTROYING = frozenset({Duty.DESTROY, Duty.DELETE})


def site_of(run: Run, state: State, step: Call) -> Site:
    """Evaluate the operands of a call, whose callee is not known yet."""
    if step.raised:  # the register that says whether the call threw
        state.registers[step.raised] = 0
    arguments = [run.traced_value(state, argument.value) for argument in step.arguments]
    return Site(step, "", arguments, None if step.into is None else run.value(state, step.into))


def call(run: Run, state: State, step: Call) -> list[State]:
    """Take a path through a call, and return the paths that come back."""
    site = site_of(run, state, step)
    arguments, names = site.arguments, callees(run, state, site)
    if names is None:
        return []
    for name in names:
        run.world.facts.interfaces.consult(name)
    site = replace(site, callee=names[0]) if len(names) == 1 else site
    if step.timing is not Timing.NOW:  # from now on it may change whatever it can reach
        memory.expose(state, arguments)
        return assume_harmless(run, state, site, names)
    # A duty is a C++ method's role: `DESTROY` for a destructor, and `DELETE` for one that also frees the object.
    duties = {run.world.program.functions[name].duty if name in run.world.program.functions else None for name in names}
    destroys = bool(duties) and duties <= _DESTROYING
    if destroys and zero_of(state, arguments[0]) is not None:  # the IR has no test for null before `delete`
        return [state]
    dispatches = isinstance(step.callee, Method) and not destroys
    if dispatches and not require(run, state, arguments[0], VALID, step.arguments[0].value):
        return []
    if len(names) == 1:
        named = replace(site, nullable_object=True) if destroys else site
        return call_with_contract(run, state, site, lambda: call_named(run, state, named))
    if duties == {Duty.DELETE}:
        require(run, state, arguments[0], FREEABLE, step.arguments[0].value)
        set_typestate(run, state, arguments[0], typestate_here(run, FREED, "it is deleted here"))
    return call_with_contract(run, state, site, lambda: assume_harmless(run, state, site, names))


def call_named(run: Run, state: State, site: Site) -> list[State]:
    if signature := run.world.program.spec(site.callee):
        return apply_spec(run, state, site, signature)
    going = run.call_body(state, site)
    return going if going is not None else assume_harmless(run, state, site, [site.callee])


def callees(run: Run, state: State, site: Site) -> list[str] | None:
    """The functions that a call may reach, with an empty name for an unknown one. None if the path ends."""
    program, step, arguments = run.world.program, site.step, site.arguments
    if isinstance(step.callee, FunctionAddress):
        return [step.callee.name]
    if isinstance(step.callee, Method):
        names, receiver = program.hierarchy.implementations(step.callee), arguments[0]
        # If the path saw the object made, its class is known, and so is the one overrider.
        record = receiver.birth.record if isinstance(receiver, Term) and not receiver.steps else ""
        exact = step.callee.record in program.layout.lineage(record) and program.hierarchy.overrider_in(record, names)
        return [exact] if exact else names
    pointer = run.value(state, step.callee)
    if not require(run, state, pointer, VALID, step.callee):
        return None
    if isinstance(pointer, Term) and pointer.sort is Sort.FUNCTION:
        return [str(pointer.name)]
    names = run.world.calls.targets.of(run.function, step.callee, len(step.arguments))
    # In a library (no `main`), if the one known target is its own function, its users may well supply another.
    return names if len(names) != 1 or "main" in program.functions or program.spec(names[0]) else [*names, ""]
