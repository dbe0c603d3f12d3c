"""What other analyses may build on."""

from collections import defaultdict

from ownership.findings.warning import Rank
from ownership.infer.diagnostics.violations import Violation, violations_of
from ownership.infer.function import Solved
from ownership.infer.walk.ledger import Rule
from ownership.ir.types import plain_name
from ownership.program.beliefs import Beliefs


def _is_breach(violation: Violation) -> bool:
    return violation.rank is Rank.LIKELY or violation.excused or violation.reason.rule is Rule.SLOT_REMOVED


def beliefs_of(results: list[Solved]) -> Beliefs:
    beliefs = Beliefs()
    for solved in results:
        frame = solved.frame
        beliefs.signatures[frame.function.name] = solved.summary.signature
        owning = (at for at, amount in frame.seen.stores if amount.value(defaultdict(int, solved.solution.values)) < 0)
        beliefs.handovers.update(owning)
        unkept = (each.reason.symbol for each in violations_of(solved) if _is_breach(each))
        if any(symbol and symbol.path for symbol in unkept):
            beliefs.doubted.add(frame.function.name)
        if plain_name(frame.function.name) in frame.knowledge.dangling:
            beliefs.dangling.add(frame.function.name)
    return beliefs
