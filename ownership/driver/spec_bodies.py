"""Analyse the bodies that specs stand in for. Each is read by itself, with the specs of its callees taken as true."""

from collections.abc import Iterator, Sequence
from functools import partial

from msgspec.structs import replace

from ownership.containers.drafts import Drafts
from ownership.driver.settings import Progress
from ownership.infer.analysis import Inference, infer
from ownership.infer.export.members import owning_fields
from ownership.ir.types import Field, plain_name
from ownership.ir.units import Function, Skipped
from ownership.program.calls import CallGraph
from ownership.program.link import Program
from ownership.program.retention import Retention
from ownership.schedule.resources import ALONE
from ownership.spec.checking.bodies import Trial
from ownership.spec.checking.elements import element_problems
from ownership.spec.checking.problems import Problem
from ownership.spec.checking.stances import Body
from ownership.spec.loader import load
from ownership.spec.mentions import containers_in
from ownership.spec.vocabulary import RESULT, Path, Place, Topic


def trials_of(
    places: Sequence[Place], program: Program, progress: Progress
) -> tuple[list[Trial], list[str], list[Skipped]]:
    """Gives the trials, the names of the bodies of which inference is unsure, and the functions that were skipped."""
    signatures, tried = program.specs.signatures, _with_bodies(places, program)
    if not tried:
        return [], [], []
    graph = CallGraph(program, also=tried)
    inference = infer(program, graph, ALONE, partial(progress, "Analysing"))
    escapes = {each.warning.function for each in inference.suspects if not each.claims[0].is_definite}
    sure = inference.signatures.keys() - inference.beliefs.doubted - escapes
    retention, owning = Retention(program, graph), owning_fields(inference.inferrer.knowledge)
    trials = [
        Trial(place, signatures[place.key], _body(program.functions[name], inference, retention, owning))
        for name, place in tried.items()
        if name in sure
    ]
    # A container's routines are compared with their drafts all the same.
    unsure = [name for name, place in tried.items() if name not in sure and not containers_in(signatures[place.key])]
    return trials, list(map(plain_name, unsure)), inference.skipped


def problems_with_elements(places: Sequence[Place], program: Program) -> Iterator[Problem]:
    """Inference takes a container's spec as true, so its routines are compared with the drafts that they would get."""
    tried, signatures = _with_bodies(places, program), program.specs.signatures
    if not any(containers_in(signatures[place.key]) for place in tried.values()):
        return
    for container in Drafts(program.with_only(load()), typed=True).found:
        for name in tried.keys() & container.drafts.keys() if not container.impl.doubts else ():
            written, drafted = signatures[tried[name].key], container.drafts[name].signature
            yield from element_problems(tried[name], written, drafted, program.functions[name].at)


def _with_bodies(places: Sequence[Place], program: Program) -> dict[str, Place]:
    signatures = program.specs.signatures
    place_of = {id(signatures[place.key]): place for place in places if place.topic is Topic.FUNCTION}
    own = (name for name, function in program.functions.items() if not function.system)
    return {name: place for name in own if (place := place_of.get(id(program.written(name))))}


def _body(function: Function, inference: Inference, retention: Retention, owning: frozenset[Field]) -> Body:
    name, positions = function.name, range(len(function.parameters))
    types = {RESULT: function.returns} | {Path(each): function.parameter_types[each] for each in positions}
    return Body(
        function.at,
        inference.beliefs.signatures[name],
        shown=replace(inference.signatures[name], name=plain_name(name)),
        pointers=frozenset(path for path, held in types.items() if held.is_data_pointer),
        kept=frozenset(Path(each) for each in positions if retention.may_keep(name, each)),
        owning=owning,
        unlinks=retention.may_unlink(name),
        may_stop=retention.calls_unknown(name),
        recursive=retention.is_recursive(name),
    )
