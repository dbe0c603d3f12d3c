"""Describe the position that a warning turns on as a cause, with the lines of spec that would settle it."""

from collections.abc import Mapping
from functools import cached_property

from ownership.driver.pipeline import Analysis
from ownership.findings.beliefs import Position
from ownership.findings.causes import MOST_SUPPORT, Cause, Settlement
from ownership.findings.identity import digest
from ownership.infer.export.explanations import Explainer, Explanation
from ownership.infer.export.members import Members
from ownership.infer.structure.shapes import Slot
from ownership.ir.types import plain_name
from ownership.ir.units import Duty
from ownership.program.assumptions import parameters_of
from ownership.spec.assumptions import OF_ARGUMENTS, OF_OUTPUTS, amended, format_assumption, pointer_at
from ownership.spec.printer import format_alone
from ownership.spec.vocabulary import RESULT, RETURN, Assumption, Conduct, Path
from ownership.valueflow.unknown.drafting import Drafter

_MEANINGS = {
    Conduct.TAKES: "it always takes the object over",
    Conduct.BORROWS: "the caller must still release the object",
    Conduct.MAY_TAKE: "it depends on the call, and no caller is to be blamed",
    Conduct.GIVES: "the caller must release the object",
    Conduct.LENDS: "the caller need not release the object",
}


class Causes:
    def __init__(self, analysis: Analysis) -> None:
        self._analysis, self._program = analysis, analysis.program
        self._knowledge, self._explainer = analysis.inference.inferrer.knowledge, Explainer(analysis.inference)

    def at(self, position: Position) -> Cause | None:
        """None if a spec has spoken already, or if no line of one could."""
        if position.slot:
            return self._of_slot(self._knowledge.structure.shapes.slot_numbered(position.slot).find())
        name, program = position.function, self._program
        if program.spec(name) or program.contract(name):
            return None
        if position.parameter == RETURN:
            path = self._explainer.outputs(name)[0]
            explanation, conducts = self._explainer.of_output(name, path), list(OF_OUTPUTS)
        else:
            path = Path(position.parameter)
            explanation, conducts = self._explainer.of_argument(name, position.parameter), list(OF_ARGUMENTS)
        if not (lines := (self._assumed if name in program.functions else self._declared)(name, path, conducts)):
            return None
        settlements = (Settlement(str(conduct), _MEANINGS[conduct], line) for conduct, line in lines.items())
        return _cause(f"{self._title(name)} {path.root} {len(path.steps)}", explanation, *settlements)

    def _assumed(self, name: str, path: Path, conducts: list[Conduct]) -> Mapping[Conduct, str]:
        """The body of a function stays under analysis, and one fact about it is overruled."""
        function = self._program.functions[name]
        is_written = function.duty not in (Duty.DELETE, Duty.DISPATCH) and not function.system
        is_pointer = function.returns.is_data_pointer or self._explainer.moves(name, RETURN)
        exists = is_pointer if path == RESULT else path.root < len(function.parameters)
        if not (is_written and exists) or path in self._program.assumed.of.get(name, ()):
            return {}
        title, pointer = self._title(name), pointer_at(path, parameters_of(function))
        return {each: format_assumption(Assumption(title, each, pointer)) for each in conducts}

    def _declared(self, name: str, path: Path, conducts: list[Conduct]) -> Mapping[Conduct, str]:
        """A function with no body needs a whole spec. The rest of that is drafted from how the program uses it."""
        draft = self._drafter.draft_alone(name)
        if draft is None or path.root >= len(draft.parameters):
            return {}
        lines = {each: self._program.titled(name, amended(draft, {path: each})) for each in conducts}
        return {each: format_alone(signature, self._program.specs) for each, signature in lines.items()}

    def _of_slot(self, slot: Slot) -> Cause | None:
        stated, titles = self._knowledge.stated, self._program.data_titles
        named = self._explainer.by_member(slot)
        owning, borrowing = (self._members.supposing(named, owns) for owns in (True, False))
        if not (owning and borrowing) or slot in stated.owns or slot in stated.borrowed:
            return None
        owns, borrows = (format_alone(titles.titled(each), self._program.specs) for each in (owning, borrowing))
        return _cause(
            f"{named.field and titles.of(named.field)} {named.direct}",
            self._explainer.of_slot(slot, named),
            Settlement("owns", "what is put there is to be released from there", owns),
            Settlement("borrows", "something else owns what is put there", borrows),
        )

    def _title(self, name: str) -> str:
        """The instances of a template go by one name."""
        program, plain = self._program, plain_name(name)
        bodies = [program.functions.get(each) for each in program.titles.bearers(plain)]
        return plain if all(bodies) and len({each.at for each in bodies if each}) == 1 else program.titles.of(name)

    @cached_property
    def _members(self) -> Members:
        return Members(self._knowledge)

    @cached_property
    def _drafter(self) -> Drafter:
        return Drafter(self._analysis.unknown)


def _cause(subject: str, explanation: Explanation, *settlements: Settlement) -> Cause:
    support = explanation.support[:MOST_SUPPORT]
    return Cause(id=digest([subject])[:8], belief=explanation.statement, support=support, settlements=settlements)
