"""Specs against what the code declares."""

from collections.abc import Iterator, Sequence

from ownership.ir.catalogue import Catalogue
from ownership.ir.types import Field, plain_name
from ownership.spec.checking.models import helpers, model_problems
from ownership.spec.checking.problems import Problem
from ownership.spec.checking.prototypes import function_problems
from ownership.spec.checking.records import pointer_problems, record_problems
from ownership.spec.checking.types import spellings
from ownership.spec.mentions import parts_of
from ownership.spec.names import UNIT, is_pattern, member_named
from ownership.spec.vocabulary import AFTER, EACH, Named, Path, Place, Specs, Topic


def wanted_names(places: Sequence[Place], specs: Specs) -> frozenset[str]:
    """What the catalogue must describe."""
    wanted = {plain_name(place.name) for place in places}
    wanted.update(member[0] for place in places if (member := member_named(place.name)))
    for place in places:
        parts = list(parts_of(specs.declared_at(place)))
        fields = (step for each in parts if isinstance(each, Path) for step in each.steps if isinstance(step, Field))
        types = {*(each.name for each in parts if isinstance(each, Named)), *(field.record for field in fields)}
        wanted.update(each for name in types for each in spellings(plain_name(name), place.name))
        wanted.update(part[1:] for part in place.parts if place.topic is Topic.FIELDS and not place.name)
    return frozenset(wanted)


def declaration_problems(places: Sequence[Place], specs: Specs, catalogue: Catalogue) -> Iterator[Problem]:
    made_up = helpers(specs.library)
    for place in places:
        name = place.name
        if place.topic is Topic.FUNCTION and (member := member_named(name)):
            yield from pointer_problems(place, *member, catalogue)
        elif (
            place.topic is Topic.FUNCTION
            and not (is_pattern(name) or name.endswith((EACH, AFTER)) or name.startswith(UNIT))
            and (name in catalogue.functions or name not in made_up)
        ):
            yield from function_problems(place, specs.signatures[place.key], specs, catalogue)
        elif place.topic is Topic.CONTAINER and name not in specs.library.classes:
            yield from record_problems(place, specs.containers[name], catalogue)
        elif place.topic is Topic.FIELDS:
            fields = specs.fields[name]
            own = tuple(member for member in fields.members if f".{member.name}" in place.parts)
            yield from record_problems(place, type(fields)(name, own), catalogue)
    yield from model_problems(places, specs.library, catalogue)
