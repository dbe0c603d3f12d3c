"""Merge the warnings of several functions that have one cause in a class, and report them at that class.

The cause is a member that the destructor *forgets* to release, or a *dispute* between two overriders.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from msgspec.structs import replace

from ownership.findings.claims import Claim, Suspect
from ownership.findings.warning import Kind, Note, Warning
from ownership.infer.diagnostics import wording
from ownership.infer.diagnostics.overriders import Dispute, disputes, may_hand_over
from ownership.infer.knowledge import Knowledge
from ownership.ir.operations import Call, Method
from ownership.ir.types import Field, plain_name
from ownership.ir.units import Function
from ownership.program.hierarchy import Hierarchy
from ownership.spec.vocabulary import RETURN


class FunctionWarning(NamedTuple):
    """A warning in one function, with what may be behind it outside that function."""

    warning: Warning
    claims: tuple[Claim, ...]
    forgotten: Field | None = None  # a member that was still owned when its object ended
    is_internal: bool = False  # a constructor fills that member, or it is sealed
    virtual: tuple[str, int] | None = None  # a virtual function, and the parameter that the object went through
    speculative: bool = False  # it is about a `delete` of this class, which the program never does
    releaser: str = ""  # a function that does release the forgotten member


def by_cause(warnings: list[FunctionWarning], knowledge: Knowledge) -> list[Suspect]:
    """Merge the warnings that come of one forgotten member, or of one pair of overriders that disagree."""
    program = knowledge.structure.program
    disputed = {(dispute.method, dispute.position): dispute for dispute in disputes(knowledge)}
    groups: dict[Field | None, list[FunctionWarning]] = defaultdict(list)
    keys: dict[tuple[str, int], list[FunctionWarning]] = {key: [] for key in disputed}
    for finding in (each for each in warnings if not _may_be_released_first(each, knowledge)):
        if finding.virtual and (key := (_first_declaration(finding.virtual[0], knowledge), finding.virtual[1])) in keys:
            keys[key].append(finding)
        else:
            groups[finding.forgotten].append(finding)
    suspects = [Suspect(finding.warning, finding.claims) for finding in groups.pop(None, ())]
    for member, group in groups.items():
        assert isinstance(member, Field)
        suspects += _forgotten(member, group, program.hierarchy)
    suspects += (_disputed(disputed[key], group, knowledge) for key, group in keys.items())
    return _distinct(suspects)


def _may_be_released_first(finding: FunctionWarning, knowledge: Knowledge) -> bool:
    """Whether a class that is never deleted has no destructor because its users call a method such as `close`.

    They are taken to if the program does so, or if the method is virtual. Those who delete it by a base know no other.
    """
    program, member = knowledge.structure.program, finding.forgotten
    if not (finding.speculative and finding.releaser and member) or member.record in program.hierarchy.destructors:
        return False
    methods = [each for name, each in program.functions.items() if plain_name(name) == finding.releaser]
    is_called = any(knowledge.structure.graph.called[each.name] for each in methods)
    is_direct = not program.layout.records[member.record].virtual_destructor
    return any(each.overrides or each.name in program.hierarchy.overriders for each in methods) or (
        is_called and is_direct
    )


def _claims(group: Iterable[FunctionWarning | Suspect]) -> tuple[Claim, ...]:
    return tuple(claim for finding in group for claim in finding.claims)


def _distinct(suspects: list[Suspect]) -> list[Suspect]:
    """Merge equal warnings, such as those of the instances of one template."""
    alike: dict[object, list[Suspect]] = defaultdict(list)
    for suspect in suspects:
        warning = suspect.warning
        alike[warning.at, warning.kind, warning.function, warning.message].append(suspect)
    return [Suspect(group[0].warning, _claims(group)) for group in alike.values()]


def _first_declaration(method: str, knowledge: Knowledge) -> str:
    """The virtual function in the base class that `method` overrides, or else `method` itself."""
    body = knowledge.structure.program.functions.get(method)
    return body.overrides[-1] if body and body.overrides else method


def _forgotten(member: Field, group: list[FunctionWarning], hierarchy: Hierarchy) -> Iterator[Suspect]:
    """The warning at a destructor that does not release `member`, or at a class that has none.

    With no destructor, the warnings stay apart, unless the member is the class's own affair and nothing releases it.
    """
    destructor = hierarchy.destructors.get(member.record)
    # A `delete` that the program never does is shown only if no real one shows the leak.
    real = [finding for finding in group if not finding.speculative]
    shown = real or group[:1]
    if destructor is None and 0 < len(real) < len(group) and group[0].is_internal:
        deleter = hierarchy.deleters[member.record]
        yield Suspect(_merged(Note(deleter.at, wording.lacks_destructor(member)), deleter, real, True), _claims(group))
    elif destructor is None:
        yield from (Suspect(finding.warning, finding.claims) for finding in shown)
    else:
        note = Note(destructor.at, wording.forgets(destructor, member))
        yield Suspect(_merged(note, destructor, shown, bool(real)), _claims(shown))


def _disputed(dispute: Dispute, group: list[FunctionWarning], knowledge: Knowledge) -> Suspect:
    """The warning for two overriders that disagree. The caller's mistake, if any, says which of them to blame."""
    twice = bool(group) and _best(group).kind is not Kind.LEAK
    # A double free blames the overrider that takes the argument, and a leak the one that only borrows it. For a result
    # it is the other way round.
    culprit = dispute.owner if twice != (dispute.position == RETURN) else dispute.lender
    other = dispute.lender if culprit is dispute.owner else dispute.owner
    note = Note(culprit.at, wording.disagrees(culprit, other, dispute.position, culprit is dispute.owner))
    if not group:
        # No caller went wrong. That is a defect only in a library that leaves the calls to its users.
        is_left_to_users = not _is_called(dispute, knowledge) and "main" not in knowledge.summaries
        is_definite = is_left_to_users and not may_hand_over(dispute, knowledge)
        claim = Claim(function=culprit.name, kind=Kind.LEAK, note=note, is_definite=is_definite)
        group = [FunctionWarning(Warning(kind=Kind.LEAK, message="", at=culprit.at, function=""), (claim,))]
    merged = _merged(note, culprit, group, keep_places=True)
    defined = Note(other.at, f"'{plain_name(other.name)}' is defined here")
    return Suspect(replace(merged, path=(*merged.path, defined)), _claims(group))


def _is_called(dispute: Dispute, knowledge: Knowledge) -> bool:
    functions = knowledge.structure.program.functions.values()
    callees = (call.callee for function in functions for call in function.every(Call))
    methods = (callee for callee in callees if isinstance(callee, Method))
    return any(_first_declaration(method.name, knowledge) == dispute.method for method in methods)


def _best(group: list[FunctionWarning]) -> Warning:
    return min(group, key=lambda finding: (not finding.claims[0].is_definite, finding.warning.at)).warning


def _merged(lead: Note, function: Function, group: list[FunctionWarning], keep_places: bool) -> Warning:
    """The best of a group, moved to `lead` in `function`. With `keep_places` it lists the places of them all."""
    warnings = [finding.warning for finding in group]
    others = sorted(
        {note for warning in warnings for note in warning.violations if keep_places and note.at != lead.at},
        key=lambda note: (note.at, note.message),
    )
    origin = next((warning.origin for warning in (_best(group), *warnings) if warning.origin), None)
    return replace(
        _best(group),
        message=lead.message,
        at=lead.at,
        function=plain_name(function.name),
        origin=origin,
        violations=(lead, *others),
    )
