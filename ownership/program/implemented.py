"""Set aside what the shipped specs say of a library's data, for a program that is that library or has a copy."""

from collections import Counter
from collections.abc import Iterable, Set

from msgspec.structs import replace

from ownership.ir.units import Function
from ownership.spec.libraries import files_of
from ownership.spec.mentions import containers_in
from ownership.spec.vocabulary import Specs, Topic


def without_implemented(specs: Specs, functions: Iterable[Function]) -> Specs:
    defined = specs.shipped.intersection(each.name for each in functions if not each.system)
    if not defined:
        return specs
    containers, records = _own_containers(specs, defined), _own_records(specs, defined)
    return replace(
        specs,
        containers={name: each for name, each in specs.containers.items() if name not in containers},
        fields={name: each for name, each in specs.fields.items() if name not in records},
    )


def _own_containers(specs: Specs, defined: Set[str]) -> set[str]:
    """The containers of which the program defines most routines."""
    own = Counter(name for each in defined for name, _ in containers_in(specs.signatures[each].parameters[:1]))
    known = Counter(name for each in specs.signatures.values() for name, _ in containers_in(each.parameters[:1]))
    return {name for name in own if 2 * own[name] > known[name]}


def _own_records(specs: Specs, defined: Set[str]) -> set[str]:
    """The records whose `fields` come only from libraries of which the program defines most functions."""
    own_files: set[str] = set()
    for library in specs.libraries:
        files = set(map(str, files_of(library)))
        functions = {each.name for each in specs.places if each.topic is Topic.FUNCTION and each.at.file in files}
        if 2 * len(functions & defined) > len(functions):
            own_files |= files
    places = [each for each in specs.places if each.topic is Topic.FIELDS]
    return {each.name for each in places} - {each.name for each in places if each.at.file not in own_files}
