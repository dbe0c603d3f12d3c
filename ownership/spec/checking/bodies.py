"""Specs against what is inferred from their functions' bodies.

Each rule in `RULES` compares one thing. Most ask `Trial.conflict` for a call that both sides describe, and disagree on.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from ownership.ir.types import plain_name
from ownership.spec.checking import stances
from ownership.spec.checking.guards import can_hold
from ownership.spec.checking.problems import Fault, Problem, Remark
from ownership.spec.checking.stances import Body, Stance
from ownership.spec.mentions import containers_in
from ownership.spec.printer import format_signature
from ownership.spec.vocabulary import RESULT, Outcome, Path, Place, Set, Signature, Specs, Take
from ownership.spec.write_behaviour import BehaviourWriter
from ownership.spec.write_types import TypeWriter

Reading = Callable[[Signature, Outcome], Stance | None]
"""What an outcome of either side says of one thing, if it is sure."""
Contradiction = tuple[str, str]
"""The part of the spec to point at, as in `Place.parts`, and the message."""

_LONGEST_NOTE = 200


class Conflict(NamedTuple):
    written: Stance
    found: Stance
    when: str  # the calls that it is about, in words; empty if all


@dataclass
class Families:
    """A family that a library declares may be built on another, or on a pool that no analysis sees as one."""

    specs: Specs
    primitive: Collection[str]  # the shipped ones, which are built on nothing
    released_as: dict[str, set[str | None]] = field(default_factory=lambda: defaultdict(set))
    made_as: dict[str, set[str | None]] = field(default_factory=lambda: defaultdict(set))

    def is_visible(self, name: str | None) -> bool:
        """Whether a body that makes or releases such an object would show it."""
        if name is not None and self.specs.families[name].counted:
            return False
        return name is None or name in self.primitive or bool(self.released_as[name] or self.made_as[name])

    def differ(self, making: bool, spec: Stance, body: Stance) -> bool:
        written, found = spec.family, body.family
        if written is None or found is None or written == found:
            return False
        expected = self.released_as[written] - {None, written} if making else set()
        return written in self.primitive or (bool(expected) and found not in expected)


@dataclass(frozen=True)
class Trial:
    place: Place
    spec: Signature
    body: Body

    @property
    def name(self) -> str:
        return plain_name(self.place.name)

    def parameters(self) -> Iterator[tuple[Path, Reading]]:
        for path in map(Path, range(len(self.body.signature.parameters))):
            yield path, partial(stances.on_parameter, path=path, body=self.body)

    def outputs(self) -> Iterator[tuple[Path, Reading]]:
        for path in stances.outputs(self.spec, self.body.signature):
            if path.root < len(self.body.signature.parameters):
                yield path, partial(stances.on_output, target=path, body=self.body)

    def pairs(self, read: Reading) -> list[tuple[Outcome, Outcome, Stance | None, Stance | None]]:
        """Each outcome of the spec with each of the body that may be the same call."""
        inferred = self.body.signature
        return [
            (written, found, read(self.spec, written), read(inferred, found))
            for written in self.spec.outcomes
            for found in inferred.outcomes
            if written.throws == found.throws and can_hold((*written.guard, *found.guard))
        ]

    def conflict(self, read: Reading, differ: Callable[[Stance, Stance], bool]) -> Conflict | None:
        """An outcome of one side with which no outcome of the other can agree."""
        pairs = self.pairs(read)
        wrong = {(one, other): (a, b) for one, other, a, b in pairs if a and b and differ(a, b)}
        agreeing = any(a and b and not differ(a, b) for _, _, a, b in pairs)
        for (one, other), (written, found) in wrong.items():
            for side, outcome in enumerate((one, other)):
                if all(pair[:2] in wrong for pair in pairs if pair[side] is outcome):
                    tests = map(self._writer.test, outcome.guard if agreeing else ())
                    return Conflict(written, found, f" when '{text}'" if (text := " && ".join(tests)) else "")
        return None

    def label(self, path: Path) -> str:
        return "its result" if path == RESULT else f"'{self._writer.source(path)}'"

    @property
    def _writer(self) -> BehaviourWriter:
        written, real = ([each.name for each in side.parameters] for side in (self.spec, self.body.signature))
        names = [name or other for name, other in zip(written, [*real, *[""] * len(written)], strict=False)]
        return BehaviourWriter(TypeWriter(frozenset()), names + real[len(names) :])


def body_problems(trials: Sequence[Trial], specs: Specs, primitive: Collection[str]) -> Iterator[Problem]:
    families = _families(trials, Families(specs, primitive))
    for trial in trials:
        for part, message in (each for rule in RULES for each in rule(trial, families)):
            yield Problem(Fault.BODY, trial.name, trial.place.of(part), message, (_note(trial),))


def _families(trials: Sequence[Trial], families: Families) -> Families:
    for trial in trials:
        for readings, seen in ((trial.parameters(), families.released_as), (trial.outputs(), families.made_as)):
            for _, _, written, found in (pair for _, read in readings for pair in trial.pairs(read)):
                if written and written.family and found and found.moves:
                    seen[written.family].add(found.family)
    return families


def _note(trial: Trial) -> Remark:
    text = " ".join(format_signature(trial.body.shown).split())
    reading = f"; it reads as: {text}" if len(text) <= _LONGEST_NOTE else ""
    return Remark(trial.body.at, f"'{trial.name}' is defined here{reading}")


def _part(path: Path) -> str:
    return "return" if path == RESULT else f"#{path.root + 1}"


def _moves_differ(families: Families, written: Stance, found: Stance) -> bool:
    return written.moves != found.moves and (found.moves or families.is_visible(written.family))


# The rules


def _returning(trial: Trial, families: Families) -> Iterator[Contradiction]:
    says, does = (any(not each.throws for each in side.outcomes) for side in (trial.spec, trial.body.signature))
    if does and not says and not trial.body.may_stop:
        yield "", f"the spec says that '{trial.name}' never returns, but its body can"
    elif says and not does and not trial.body.recursive:
        yield "", f"the spec says that '{trial.name}' returns, but its body never does"


def _parameters(trial: Trial, families: Families) -> Iterator[Contradiction]:
    for path, read in trial.parameters():
        if _is_cursor(trial, path):
            continue
        if conflict := trial.conflict(read, partial(_moves_differ, families)):
            says, does = ("takes", "only borrows") if conflict.written.moves else ("borrows", "takes")
            subject = f"{trial.label(path)}{conflict.when}"
            yield _part(path), f"the spec says that '{trial.name}' {says} {subject}, but its body {does} it"


def _is_cursor(trial: Trial, path: Path) -> bool:
    """A node that comes after its container is the container's, whatever the body does with it."""
    kinds = [containers_in(each.type) for each in trial.spec.parameters]
    return any(kinds[path.root :][:1]) and any(kinds[: path.root])


def _outputs(trial: Trial, families: Families) -> Iterator[Contradiction]:
    for path, read in trial.outputs():
        if not _is_passed_through(trial, path) and (conflict := trial.conflict(read, partial(_moves_differ, families))):
            subject = f"the result of '{trial.name}'" if path == RESULT else f"{trial.label(path)} after '{trial.name}'"
            says, does = ("owns", "a borrowed pointer") if conflict.written.moves else ("does not own", "ownership")
            message = f"the spec says that the caller {says} {subject}{conflict.when}, but its body hands back {does}"
            yield _part(path), message


def _is_passed_through(trial: Trial, target: Path) -> bool:
    """Whether the spec takes an argument that the body hands back as it is, which comes to the same."""
    taken = {each.path for outcome in trial.spec.outcomes for each in outcome.effects if isinstance(each, Take)}
    return any(Set(target, path) in outcome.effects for outcome in trial.body.signature.outcomes for path in taken)


def _family(trial: Trial, families: Families) -> Iterator[Contradiction]:
    for readings, making in ((trial.parameters(), False), (trial.outputs(), True)):
        for path, read in readings:
            if conflict := trial.conflict(read, partial(families.differ, making)):
                verb, (written, found, when) = "makes" if making else "releases", conflict
                says = f"'{trial.name}' {verb} {trial.label(path)} in the family '{written.family}'{when}"
                yield _part(path), f"the spec says that {says}, but its body uses '{found.family}'"


RULES: tuple[Callable[[Trial, Families], Iterator[Contradiction]], ...] = (_returning, _parameters, _outputs, _family)
