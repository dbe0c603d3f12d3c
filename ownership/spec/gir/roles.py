"""Which functions retain and release. The annotations seldom say: most mark the argument as merely borrowed."""

from collections import defaultdict
from collections.abc import Sequence
from enum import Enum, auto

from ownership.spec.gir.catalogue import Catalogue
from ownership.spec.gir.habits import habits, matches
from ownership.spec.gir.model import NOTHING, Definition, Direction, Function, Kind, Namespace, Transfer
from ownership.spec.vocabulary import Specs


class Role(Enum):
    RETAIN = auto()
    SINK = auto()  # retains, or takes over a floating reference
    RELEASE = auto()


class Roles:
    def __init__(self, namespaces: Sequence[Namespace], catalogue: Catalogue, shipped: Specs) -> None:
        self._catalogue = catalogue
        self._conventions = [each for each in shipped.signatures.values() if "*" in each.name]
        self._roles: dict[str, Role] = {}
        self._releases: dict[str, list[str]] = {}
        self._counted: set[str] = set()
        for namespace in namespaces:
            made = self._made_in(namespace)
            for definition, functions in self._by_subject(namespace).items():
                if not catalogue.descends_from(definition, habits().types.unfollowed):
                    self._assign(definition, functions, definition.name in made)

    def of(self, function: Function) -> Role | None:
        return self._roles.get(function.name)

    def releases(self, definition: Definition) -> list[str]:
        return self._releases.get(definition.name, [])

    def is_counted(self, definition: Definition) -> bool:
        return definition.name in self._counted

    def is_suspect(self, function: Function) -> bool:
        """Whether its name says that it may release or keep an argument, though nothing confirms that."""
        names, count = habits().functions, len(function.parameters) + function.throws
        if matches(function.name, (each.name for each in self._conventions if len(each.parameters) == count)):
            return True
        return matches(function.name, names.suspect) and not matches(function.name, names.accessors)

    def _made_in(self, namespace: Namespace) -> set[str]:
        """The types that some function may allocate. To free any other may be only to empty the caller's record."""
        return {
            held.type.name
            for function in namespace.functions
            for value in (function.result, *function.parameters)
            if value is function.result or value.direction is Direction.OUT
            if value.transfer is not Transfer.NONE or function.constructs
            if (held := self._catalogue.held(value)).depth
        }

    def _by_subject(self, namespace: Namespace) -> dict[Definition, list[Function]]:
        """The functions whose only argument is of one of the namespace's own types."""
        subjects = defaultdict(list)
        named = {name: each for each in namespace.definitions for name in (each.retain, each.release)}
        for function in namespace.functions:
            if len(function.parameters) == 1 and not function.throws and not function.variadic:
                held = self._catalogue.resolve(function.parameters[0].type)
                subject = named.get(function.name, held.definition)
                if subject and held.depth == 1 and subject.name.startswith(f"{namespace.name}."):
                    subjects[subject].append(function)
        return subjects

    def _assign(self, definition: Definition, functions: Sequence[Function], is_made: bool) -> None:
        names = habits().functions
        for function in functions:
            result = function.result.type.name
            if matches(function.name, names.sink):
                self._roles[function.name] = Role.SINK
            elif function.name == definition.retain or (
                matches(function.name, names.retain)
                and result == function.parameters[0].type.name
                and not self.is_suspect(function)
            ):
                self._roles[function.name] = Role.RETAIN
        silent = [each.name for each in functions if each.result.type.name == NOTHING]
        releases = [name for name in silent if matches(name, names.unref)]
        if releases or any(map(self.of, functions)):
            self._counted.add(definition.name)
        releases += [each.name for each in functions if each.name == definition.release]
        # An object outlives its `destroy`, and so does a record that has another way to go.
        if definition.kind is Kind.RECORD and is_made:
            releases += [name for name in silent if matches(name, names.free)]
            releases = releases or [name for name in silent if matches(name, names.destroy)]
        self._releases[definition.name] = releases
        self._roles |= dict.fromkeys(releases, Role.RELEASE)
