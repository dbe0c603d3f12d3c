"""Say who owns an argument, an output, a member or a variable, and which places show it."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from ownership.findings.beliefs import Belief, Topic
from ownership.findings.causes import Support
from ownership.infer.analysis import Inference
from ownership.infer.diagnostics import wording
from ownership.infer.function import analyse
from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.values import NOT_HEAP, Origin, Symbol
from ownership.ir.operations import Call, FunctionAddress, Member
from ownership.ir.types import Field, plain_name
from ownership.spec.assumptions import pointer_at
from ownership.spec.checking.guards import is_null
from ownership.spec.vocabulary import RESULT, Escape, New, Path, Set, Signature, Step, Take


class Explanation(NamedTuple):
    statement: str  # a sentence
    support: tuple[Support, ...] = ()


class Explainer:
    def __init__(self, inference: Inference) -> None:
        self._inference, self._knowledge = inference, inference.inferrer.knowledge
        self._program = inference.inferrer.program

    def moves(self, name: str, root: int) -> bool:
        """Whether ownership goes with an argument or the result, even if that is a number."""
        effects = summary.effects if (summary := self._knowledge.summary(name)) else []
        given = (
            each.target
            for each in effects
            if isinstance(each, Set) and isinstance(each.source, New) and each.source.share
        )
        return Path(root) in (*given, *(each.path for each in effects if isinstance(each, Take)))

    def outputs(self, name: str) -> list[Path]:
        """The out-parameters that get an object which the caller has not seen, or failing those the result."""
        summary = self._knowledge.summary(name)
        stores = (each for each in summary.effects if isinstance(each, Set)) if summary else ()
        new = {each.target for each in stores if isinstance(each.source, New)}
        return sorted((each for each in new if each.steps == (Step.LOAD,) and each.root >= 0), key=repr) or [RESULT]

    def of_argument(self, name: str, position: int) -> Explanation:
        path, summary, who = Path(position), self._knowledge.summary(name), f"'{plain_name(name)}'"
        if summary is None:
            return Explanation(f"{who} has no body or spec, so it may or may not take over argument {position + 1}.")
        what, effects = _named(path, summary.signature), summary.effects
        outcomes = [each for each in summary.signature.outcomes if not is_null(path, each.guard)]
        takes = [next((t for t in each.effects if isinstance(t, Take) and t.path == path), None) for each in outcomes]
        if any(each and each.maybe for each in takes):
            conduct = f"takes over {what} on some calls, and its caller cannot tell on which"
        elif any(each and each.share is not True for each in takes):
            conduct = f"puts {what} in a container, which takes it over if it owns its elements"
        elif any(takes):
            conduct = f"takes over {what}{'' if all(takes) else ', but only in some of its outcomes'}"
        elif Escape(path) in effects:
            conduct = f"passes {what} to where it cannot be followed"
        elif any(isinstance(each, Set) and each.source == path and each.target != RESULT for each in effects):
            conduct = f"stores {what}, and so takes it over if that place owns"
        else:
            conduct = f"only borrows {what}"
        site = [Support(at, "it is released here") for at in filter(None, [summary.sites.get(path)])]
        agreeing = self._callers(Belief(Topic.TAKES, plain_name(name)), name, "leaves the object to it")
        return Explanation(f"{who} {conduct}.", (*site, *(agreeing if any(takes) else ())))

    def of_output(self, name: str, path: Path) -> Explanation:
        summary, who = self._knowledge.summary(name), f"'{plain_name(name)}'"
        if summary is None:
            return Explanation(f"{who} has no body or spec, so its caller may or may not own the result.")
        what = f"the result of {who}" if path == RESULT else f"what {who} stores in {_named(path, summary.signature)}"
        sources = [each.source for each in summary.effects if isinstance(each, Set) and each.target == path]
        shares = {each.share for each in sources if isinstance(each, New)}
        if True in shares:
            site = [Support(at, "it is allocated here") for at in filter(None, [summary.allocations.get(path)])]
            agreeing = self._callers(Belief(Topic.GIVES, plain_name(name)), name, "releases or keeps it")
            return Explanation(f"The caller owns {what}.", (*site, *agreeing))
        if any(isinstance(each, str) for each in shares):
            return Explanation(f"The caller owns {what} if the container that it comes from owns its elements.")
        if None in shares or Escape(path) in summary.effects:
            return Explanation(f"It is not known whether the caller owns {what}.")
        agreeing = self._callers(Belief(Topic.LENDS, plain_name(name)), name, "only borrows it")
        return Explanation(f"The caller only borrows {what}.", tuple(agreeing))

    def of_slot(self, slot: Slot, named: Slot | None = None) -> Explanation:
        """`named` is the one of those that were merged into it whose name to use."""
        knowledge = self._knowledge
        owns = bool(knowledge.fields.amount(slot, 0).constant)
        named = named or self.by_member(slot)
        member = self._program.data_titles.of(named.field) if named.field else ""
        who = f"'{member if member and '$' not in member else named.label}'"
        what = "what it points to" if named.direct else "its elements"
        if knowledge.fields.is_unmanaged(slot) or slot in knowledge.traits.guessed:
            conduct = f"may or may not own {what}: the code follows no one rule"
        elif slot in knowledge.traits.tagged or knowledge.is_mixed(slot):
            conduct = f"owns {what} in some objects, and not in others"
        else:
            conduct = f"{'owns' if owns else 'does not own'} {what}"
        if slot in knowledge.stated.owns or slot in knowledge.stated.borrowed or slot.always_owns:
            conduct += f", as {'an annotation' if slot in knowledge.stated.annotations else 'a spec'} says"
        releases = {each.at: each.function for each in reversed(self._inference.holdings.releases(slot))}
        support = [Support(at, f"'{function}' releases from it") for at, function in reversed(releases.items())]
        support += (
            Support(at, "it is given what is allocated here")
            for at in filter(None, [knowledge.allocations.sites.get(slot)])
        )
        belief = Belief(Topic.OWNS if owns else Topic.BORROWS, slot.label, slot.variable)
        for name in self._agreeing[belief]:
            function = self._program.functions[name]
            at = next((each.at for each in function.every(Member) if each.field == named.field), function.at)
            if plain_name(name) not in releases.values():
                support.append(Support(at, f"'{plain_name(name)}' treats it as {'an' if owns else 'no'} owner"))
        return Explanation(f"{who} {conduct}.", tuple(dict.fromkeys(support)))

    def by_member(self, slot: Slot) -> Slot:
        """Of the slots that were merged into one, a member itself, which is plainer than another's elements."""
        if slot.direct and slot.field:
            return slot
        merged = (each for each in self._knowledge.structure.shapes.named.values() if each.find() is slot)
        return next((each for each in merged if each.direct and each.field), slot)

    def slots_in(self, field: Field) -> list[Slot]:
        """Those of a member or a global: itself, if it is a pointer or a handle, and each level of its elements."""
        slots = self._knowledge.structure.shapes.named.values()
        own = [each for each in slots if each.field == field and not each.name.startswith("$&")]
        return sorted(own, key=lambda each: (not each.direct, each.name))

    def of_variable(self, name: str, variable: str) -> Explanation | None:
        """The first object that a local variable holds. The function is walked again, since no walk is kept."""
        structure = self._knowledge.structure
        with self._knowledge.store.recording(), structure.shapes.temporary_changes():
            seen = analyse(self._knowledge, structure.functions[name]).frame.seen
            symbol = next((each for held, each in seen.uses.variables.items() if plain_name(held) == variable), None)
            if symbol is None or not (symbol.pointer or symbol.origin is Origin.ALLOCATED):
                return None
            sources = [each for each in symbol.alternatives if each.origin is not Origin.UNDEFINED] or [symbol]
            events = sorted(
                {event for each in (symbol, *sources) for event in seen.histories.get(each, ())},
                key=lambda each: (each.at, each.verb.value),
            )
            support = [Support(each.at, f"it comes from '{each.returned_by}'") for each in sources if each.returned_by]
            support += (Support(event.at, wording.step(event)) for event in events)
            statements = dict.fromkeys(self._owner_of(each, f"'{variable}'", plain_name(name)) for each in sources)
            return Explanation(" On other paths: ".join(statements), tuple(dict.fromkeys(support)))

    def _owner_of(self, symbol: Symbol, what: str, function: str) -> str:
        if symbol.origin is Origin.ALLOCATED:
            return f"{what} points to a new object, which '{function}' must release or hand on."
        if symbol.origin in NOT_HEAP:
            return f"{what} points to memory that is not on the heap."
        if symbol.slot and symbol.slot.find().name:
            return f"{what} is read from '{symbol.slot.find().label}'. {self.of_slot(symbol.slot.find()).statement}"
        if symbol.origin is Origin.BORROWED:
            return f"{what} only borrows its object, from '{symbol.returned_by}'."
        if symbol.path:
            return f"{what} points to an object of the caller's."
        return f"It is not known who owns what {what} points to."

    def _callers(self, belief: Belief, callee: str, deed: str) -> Iterator[Support]:
        for function in map(self._program.functions.__getitem__, self._agreeing[belief]):
            at = next((each.at for each in function.every(Call) if each.callee == FunctionAddress(callee)), function.at)
            yield Support(at, f"'{plain_name(function.name)}' {deed}")

    @cached_property
    def _agreeing(self) -> dict[Belief, list[str]]:
        """The functions that bear each belief out, in the order of the source. A template counts once."""
        found, functions = defaultdict(list), self._program.functions
        distinct = {functions[name].at: name for name in sorted(self._inference.analysed)}
        for name, report in self._inference.inferrer.reports.items(distinct[at] for at in sorted(distinct)):
            for belief in report.borne_out:
                found[belief].append(name)
        return found


def _named(path: Path, signature: Signature) -> str:
    pointer = pointer_at(path, [each.name for each in signature.parameters])
    return f"argument {path.root + 1}" if "#" in pointer else f"'{pointer}'"
