"""Compare the models of classes with the code. Each method's is compared with the draft that its body would get."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from ownership.containers.classes import ClassDrafts
from ownership.containers.drafting.model import MethodDraft
from ownership.containers.escapes import PointerUse, summary_from_spec
from ownership.ir.models import ANY_METHOD, CONSTRUCTOR, DESTRUCTOR, Library, Routine
from ownership.ir.types import Location, plain_name
from ownership.program.link import Program
from ownership.spec.checking.conduct import ConductReader, differences
from ownership.spec.checking.problems import Fault, Problem, Remark
from ownership.spec.read_models import routine_of
from ownership.spec.vocabulary import Path, Place, Specs, Topic

_SPECIAL = (CONSTRUCTOR, DESTRUCTOR)
_NO_DRAFT = "no instance in this code is seen to be a container of pointers"
_UNUSED = "no instance for pointers uses it"


class Comparison(NamedTuple):
    problems: list[Problem]
    compared: set[str]
    uncompared: dict[str, str]  # for each name, the reason


def without_models(library: Library, places: Sequence[Place]) -> Library | None:
    """The library under which the bodies of the checked containers are read, or None if no container is checked."""
    names = {place.name for place in places if place.topic is Topic.CLASS and not library.has(place.name)}
    if not any(part.many for name in names for model in library.classes[name] for part in model.parts):
        return None
    return replace(library, classes={name: each for name, each in library.classes.items() if name not in names})


def compare_models(places: Sequence[Place], specs: Specs, program: Program | None) -> Comparison:
    """`program` was lowered without the models."""
    found = Comparison([], set(), {})
    bodies = _drafts(program) if program else {}
    for place in places:
        if place.topic is Topic.MODEL and not specs.library.has(place.name):
            found.uncompared[place.name] = "only the models of containers are compared"
        elif place.topic is Topic.CLASS and not specs.library.has(place.name):
            if place.name in bodies:
                _ClassCheck(place, places, specs, found).run(bodies[place.name])
            else:
                found.uncompared[place.name] = _NO_DRAFT
    return found


def _drafts(program: Program) -> dict[str, list[tuple[MethodDraft, Location]]]:
    """For each class or template, the drafts of its methods in all instances, with where they are defined."""
    found = defaultdict(list)
    for drafted in ClassDrafts(program).found:
        for record, title in drafted.titles.items():
            for name, draft in drafted.methods.items():
                is_inherited = draft.owner in program.layout.lineage(record) and draft.name not in _SPECIAL
                if draft.owner == record or is_inherited:
                    found[title].append((draft, program.functions[name].at))
            start = program.functions[next(iter(drafted.methods))].at
            found[title] += [(draft, start) for draft in drafted.members.values() if draft.owner == record]
    return found


class _ClassCheck:
    def __init__(self, place: Place, places: Sequence[Place], specs: Specs, found: Comparison) -> None:
        self._place, self._specs, self._found = place, specs, found
        self._models = specs.library.classes[place.name]
        methods = (each for each in places if each.topic is Topic.METHOD)
        self._places = [each for each in methods if each.name.rpartition("::")[0] == place.name]
        self._reader = ConductReader(self._routines, self._is_deallocator)

    def _routines(self, name: str) -> list[Routine]:
        return [each for model in self._models for each in model.methods.get(name, ())]

    def _is_deallocator(self, name: str) -> bool:
        spec = self._specs.signatures.get(name)
        return spec is not None and summary_from_spec(spec, Path(0)).use is PointerUse.RELEASES

    def run(self, bodies: list[tuple[MethodDraft, Location]]) -> None:
        found = self._found
        for draft, at in bodies:
            name = f"{self._place.name}::{draft.name}"
            routines = self._routines(draft.name) or self._routines(ANY_METHOD)
            routines = routines or ([Routine((), (), ())] if draft.name == DESTRUCTOR else [])
            routine = next((each for each in routines if _fits(each, draft)), None)
            if routine is None:
                continue
            if draft.problem:
                found.uncompared[name] = f"its body {draft.problem}"
            elif self._reader.read(routine).is_open:
                found.uncompared[name] = "its model calls another function"
            else:
                found.compared.add(name)
                found.problems.extend(self._problems(name, routine, routines.index(routine), draft, at))
        for place in self._places:
            if place.name not in found.compared:
                found.uncompared.setdefault(place.name, _UNUSED)

    def _problems(
        self, name: str, routine: Routine, overload: int, draft: MethodDraft, at: Location
    ) -> Iterator[Problem]:
        written = [each.at for each in self._places if each.name == name]
        place = written[min(overload, len(written) - 1)] if written else self._place.at
        conducts = (self._reader.read(each) for each in (routine, routine_of(draft.text())))
        note = Remark(at, f"'{plain_name(name)}' is defined here; it reads as: {draft.text()}")
        for said, done in differences(draft.name, [formal for _, formal in draft.formals], *conducts):
            yield Problem(Fault.BODY, name, place, f"the model says that '{name}' {said}, but its body {done}", (note,))


def _fits(routine: Routine, draft: MethodDraft) -> bool:
    """Whether a model is the one that a call of the drafted method would get."""
    fixed = [formal for formal in routine.formals if not formal.pack]
    if len(draft.formals) < len(fixed) or len(draft.formals) > len(fixed) == len(routine.formals):
        return False
    sorts = zip(fixed, (sort.split(" ")[0] for sort, _ in draft.formals), strict=False)
    accepts = {"pointer": ("pointer", "iterator")}
    return all(not formal.sort or sort in accepts.get(formal.sort, (formal.sort,)) for formal, sort in sorts)
