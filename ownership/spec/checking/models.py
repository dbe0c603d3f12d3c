"""The names in models of C++ templates against the real ones. A template's types are known only in an instance."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ownership.ir.catalogue import Catalogue
from ownership.ir.models import (
    CONSTRUCTOR,
    DESCENDING,
    DESTRUCTOR,
    EACH,
    FAILED_ADD,
    FAILED_CAST,
    FAILED_NEW,
    Code,
    Library,
)
from ownership.ir.types import Location
from ownership.spec.checking.problems import Fault, Problem, declared_here
from ownership.spec.errors import near_miss, one_of, suggestion
from ownership.spec.mentions import parts_of
from ownership.spec.vocabulary import Place, Topic


def helpers(library: Library) -> set[str]:
    """The names that models call. A spec may make these up."""
    classes = [model for models in library.classes.values() for model in models]
    items = {part.name for model in classes for part in model.parts if part.many}
    routines = [*library.functions.values(), *(each for model in classes for each in model.methods.values())]
    callees = (code.parts[0] for code in parts_of(routines) if isinstance(code, Code) and code.form == "call")
    return {each.word for each in callees if not (each.form == "select" and each.parts[0].word in items)}


def model_problems(places: Sequence[Place], library: Library, catalogue: Catalogue) -> Iterator[Problem]:
    """A method is made up only if one of the models that are checked calls it. Other specs call `clear` too."""
    names = {place.name for place in places}
    classes = {name: each for name, each in library.classes.items() if name in names}
    functions = {name: each for name, each in library.functions.items() if name in names}
    made_up = helpers(Library(classes=classes, functions=functions))
    sharers: dict[tuple[Location, str], list[str]] = defaultdict(list)
    unwritten = {*helpers(library), FAILED_ADD, FAILED_CAST, FAILED_NEW}
    for place in places:
        name = place.name
        if place.topic is Topic.CLASS and name not in catalogue.classes:
            message = f"no class named '{name}' is declared{near_miss(name, catalogue.classes)}"
            yield Problem(Fault.UNDECLARED, name, place.at, message)
        elif place.topic is Topic.MODEL and name not in catalogue.functions and name not in unwritten:
            message = f"no function named '{name}' is declared{near_miss(name, catalogue.functions)}"
            yield Problem(Fault.UNDECLARED, name, place.at, message)
        elif place.topic is Topic.METHOD:
            owner, _, method = name.rpartition("::")
            if owner in catalogue.classes and method not in {
                CONSTRUCTOR,
                DESTRUCTOR,
                DESCENDING,
                EACH,
                "operator=",
                *made_up,
            }:
                sharers[place.at, method].append(owner)
    # Classes that share a text need not all have each of its methods.
    for (at, method), owners in sharers.items():
        declared = [catalogue.classes[owner] for owner in owners]
        if not any(each.open or method in each.methods for each in declared):
            advice = suggestion(method, {name for each in declared for name in each.methods})
            message = f"no method named '{method}' is declared in {one_of(map(repr, owners))}{advice}"
            notes = declared_here(owners[0], declared[0].at)
            yield Problem(Fault.UNDECLARED, f"{owners[0]}::{method}", at, message, notes)
