"""Shared pointers. A spec gives a further reference as a `duplicate` of an untyped object, and takes one as `kept`."""

from ownership.ir.operations import Argument, Call, FunctionAddress
from ownership.ir.types import TypeKind
from ownership.spec.vocabulary import RESULT, Path, Quality, Signature
from ownership.spec.vocabulary import State as Stated
from ownership.symbolic import memory
from ownership.symbolic.calls.site import Site
from ownership.symbolic.conditions import resolved
from ownership.symbolic.lifetime import set_typestate, typestate_here
from ownership.symbolic.state import COUNTED, FREED, State, Typestate
from ownership.symbolic.terms import Sort, Term
from ownership.witness.execution.machine import Machine
from ownership.witness.execution.rows import end_containers

_SHARES, _UNSHARES = Stated(RESULT, (Quality.DUPLICATE,)), Stated(Path(0), (Quality.KEPT,))


class Sharing:
    """Counts the references to each object in its typestate. One that has never been shared has one."""

    def __init__(self, run: Machine) -> None:
        self._run = run
        self._shared: set[Term] = set()  # on any path
        self._is_exact = True  # no reference has been taken to an unknown object, as by a weak pointer

    def is_shared(self, value: Term) -> bool:
        return value.base in self._shared

    def apply(self, state: State, site: Site, signature: Signature) -> bool:
        """Add a reference or drop one, if that is what a call does and can be followed. Return whether it is done."""
        said, target = signature.outcomes[0].states if signature.outcomes else (), site.step.returns.target
        if (
            len(site.arguments) != 1
            or not target
            or target.kind is not TypeKind.VOID
            or not {_SHARES, _UNSHARES} & {*said}
        ):
            return False
        if (value := resolved(state, site.arguments[0])) == 0:
            site.finish(state, value)
            return True
        if not isinstance(value, Term) or value.sort is not Sort.NEW or value.steps:
            self._is_exact &= _SHARES not in said
            return False
        typestate = state.typestates.get(value)
        count = typestate.references if typestate and typestate.state == COUNTED else int(value not in self._shared)
        if count and not state.is_released(value) and (_SHARES in said or count > 1):
            state.typestates[value] = Typestate(COUNTED, references=count + (1 if _SHARES in said else -1))
        self._shared.update([value] if _SHARES in said else [])
        site.finish(state, value)
        if _SHARES in said or count > 1 or (count == 1 and self._delete(state, site, value)):
            return True
        if typestate and typestate.state == COUNTED:  # the object may live on, so its spec must not end it
            state.typestates.pop(value, None)
        return False

    def _delete(self, state: State, site: Site, value: Term) -> bool:
        """Delete an object whose last reference has gone, unless unseen code may hold another or would destroy it."""
        run, record = self._run, value.birth.record
        hierarchy = run.world.program.hierarchy
        function = hierarchy.deleters.get(record) or hierarchy.destructors.get(record)
        is_plain = not run.layout.is_tidy(record) and not any(leaf.tidy for leaf in run.layout.leaves(record))
        if not self._is_exact or value in state.escaped or state.is_released(value) or not (function or is_plain):
            return False
        self._shared.discard(value)
        state.typestates.pop(value, None)
        if function:
            arguments = (Argument("%shared", function.parameter_types[0]),)
            call = Call(site.step.at, None, FunctionAddress(function.name), arguments, function.returns)
            run.run_steps(state, [call], {"%shared": value})
        if not state.is_released(value):
            end_containers(run, state, value)
            memory.lose_contents(state, value)
            run.release(state, value, None)
            set_typestate(run, state, value, typestate_here(run, FREED, "its last shared pointer deletes it here"))
        return True
