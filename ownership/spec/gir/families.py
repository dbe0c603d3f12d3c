"""The family of each type: that of the shipped specs if they know the type, or else a new one, or else none.

No family matches every family, so in doubt a type has none.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ownership.spec.gir.catalogue import Catalogue, Held
from ownership.spec.gir.habits import habits
from ownership.spec.gir.model import Definition, Kind, Namespace
from ownership.spec.gir.roles import Roles
from ownership.spec.mentions import families_moved
from ownership.spec.vocabulary import RETURN, Family, Named, Pointer, Signature, Specs


class Families:
    def __init__(self, namespaces: Sequence[Namespace], catalogue: Catalogue, roles: Roles, shipped: Specs) -> None:
        self._catalogue, self._roles, self._shipped = catalogue, roles, shipped
        self.invented: dict[str, Family] = {}
        self._known: dict[str, set[str]] = defaultdict(set)  # by C type
        functions = {each.name: each for namespace in namespaces for each in namespace.functions}
        for signature in shipped.signatures.values():
            function = functions.get(signature.name)
            for position, family in _families_at(signature):
                if shipped.is_floating(family):  # it tells how an object starts, whatever its type
                    continue
                if function is None:
                    self._known[_pointee(signature, position)].add(family)
                elif position < len(function.parameters):  # a spec may say `gpointer` where the file has the type
                    held = catalogue.held(function.result if position == RETURN else function.parameters[position])
                    if not held.is_block:
                        self._known[held.c_name].add(family)
        self._known.pop("", None)

    def of(self, held: Held) -> str | None:
        if held.is_block:
            return habits().families.block
        if held.is_untyped:
            return None
        return self._of_definition(held.definition) if held.definition else self._shipped_family(held.c_name)

    def _of_definition(self, definition: Definition) -> str | None:
        lineage = self._catalogue.lineage(definition)
        root = lineage[-1]
        if root.kind is Kind.INTERFACE:
            return None if root.bases else habits().families.object
        if root.kind is Kind.CLASS and root.bases:  # the rest of its ancestry is in a missing file
            return None
        if root.kind is not Kind.CLASS:
            # A record that starts with a counted one is released as that one.
            root = next(filter(self._roles.is_counted, reversed(lineage)), definition)
        if root.c_name in self._known:
            return self._shipped_family(root.c_name)
        if not self._roles.releases(root) or not root.c_name or root.c_name in self._shipped.families:
            return None
        self.invented[root.c_name] = Family(root.c_name, counted=self._roles.is_counted(root))
        return root.c_name

    def _shipped_family(self, c_name: str) -> str | None:
        known = self._known.get(c_name, set())
        return min(known) if len(known) == 1 else None


def _families_at(signature: Signature) -> Iterator[tuple[int, str]]:
    """The families that it states for whole arguments and for its result."""
    effects = (effect for outcome in signature.outcomes for effect in outcome.effects)
    return ((path.root, family) for path, family in families_moved(effects) if not path.steps)


def _pointee(signature: Signature, position: int) -> str:
    match signature.result if position == RETURN else signature.parameters[position].type:
        case Pointer(Named(name)):
            return name
    return ""
