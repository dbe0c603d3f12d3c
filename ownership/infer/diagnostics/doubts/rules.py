"""Which doubts apply to which violations."""

from ownership.infer.diagnostics.doubts import arguments, members, releases, slots
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Reason, Rule, alternatives_of
from ownership.spec.vocabulary import Signature

_OF_ANY_LOSS = (arguments.is_unlinked_for_caller, arguments.is_untold_argument)
_OF_A_LOST_OBJECT = (
    arguments.was_lent,
    arguments.is_offered_nothing,
    members.goes_with_another_member,
    members.is_opted_out,
    members.is_remote,
    members.is_overwritten_afar,
    members.is_released_as_another_type,
    members.is_from_table_of_constants,
    members.is_handle_to_shared,
    members.is_relinked_by_routine,
    members.was_removed_by_callee,
)


def is_doubtful(frame: Frame, signature: Signature, reason: Reason, lost: bool) -> bool:
    """Whether any doubt applies to a violation. `lost` says that it is a leak, and not a release too many."""
    if arguments.rests_on_misuse(frame, reason, lost) or slots.rests_on_mixed_slot(frame, reason, lost):
        return True
    if slots.is_released_from_copy(frame, reason) or (lost and any(doubt(frame, reason) for doubt in _OF_ANY_LOSS)):
        return True
    match reason.rule:
        case Rule.SAME_FAMILY:
            return slots.is_stale_family(frame, reason)
        case Rule.ELEMENT_TYPE | Rule.ELEMENTS_ADDED:
            return slots.has_collapsed_elements(frame, reason)
        case Rule.ELEMENTS_RELEASED:
            return lost and reason.escape is not None
        case Rule.BALANCE if lost:
            return (
                reason.escape is not None
                or any(doubt(frame, reason) for doubt in _OF_A_LOST_OBJECT)
                or any(members.may_be_absent(frame, source, reason) for source in alternatives_of(reason.symbol))
                or arguments.may_report_failure(frame, reason, signature)
            )
        case Rule.BALANCE:
            return releases.is_scratch(frame, reason) or not releases.is_surely_excess(frame, reason)
    return False
