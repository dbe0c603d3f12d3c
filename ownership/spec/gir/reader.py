"""XML elements to the model."""

from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from ownership.spec.gir.c_names import c_type, identifier
from ownership.spec.gir.document import read_document
from ownership.spec.gir.errors import GirError
from ownership.spec.gir.model import (
    NOTHING,
    Definition,
    Direction,
    Function,
    Kind,
    Namespace,
    Transfer,
    TypeUse,
    Value,
)

_KINDS = {
    "class": Kind.CLASS,
    "interface": Kind.INTERFACE,
    "record": Kind.RECORD,
    "union": Kind.RECORD,
    "glib:boxed": Kind.RECORD,
    "alias": Kind.ALIAS,
    "enumeration": Kind.OTHER,
    "bitfield": Kind.OTHER,
    "callback": Kind.OTHER,
}
# Macros and inline functions are not among these: the analysis sees their bodies.
_FUNCTIONS = frozenset({"function", "method", "constructor"})


def read_namespace(file: Path) -> Namespace:
    root = read_document(file)
    if root.tag != "repository":
        raise GirError(file, f"this is XML, but not GIR: it starts with <{root.tag[-40:]}>, not <repository>")
    spaces = root.findall("namespace")
    if len(spaces) != 1:
        raise GirError(file, f"expected one <namespace> in <repository>, found {len(spaces)}")
    if not spaces[0].get("name"):
        raise GirError(file, "the <namespace> has no name")
    includes = tuple(f"{each.get('name', '')}-{each.get('version', '')}" for each in root.findall("include"))
    return _Reader(spaces[0]).namespace(includes)


class _Reader:
    def __init__(self, space: Element) -> None:
        self._space = space
        self._name = space.attrib["name"]
        self._defined = {_name_of(each): each for each in space if each.tag in _KINDS}

    def namespace(self, includes: tuple[str, ...]) -> Namespace:
        functions: dict[str, Function] = {}
        unreadable = []
        # A function that has moved is listed twice, and its new place says more. One that is shadowed is not.
        for owner, element in sorted(self._function_elements(), key=lambda pair: "moved-to" in pair[1].attrib):
            try:
                function = self._function(element, owner)
                functions.setdefault(function.name, function)
            except ValueError:
                unreadable.append(element.get("c:identifier") or element.get("name", ""))
        definitions = tuple(map(self._definition, self._defined.values()))
        version = self._space.get("version", "")
        return Namespace(self._name, version, includes, definitions, tuple(functions.values()), tuple(unreadable))

    def _function_elements(self) -> Iterator[tuple[Element, Element]]:
        for owner in (self._space, *self._defined.values()):
            yield from ((owner, each) for each in owner if each.tag in _FUNCTIONS)

    def _qualified(self, name: str) -> str:
        return f"{self._name}.{name}" if name in self._defined else name

    def _definition(self, element: Element) -> Definition:
        return Definition(
            self._qualified(_name_of(element)),
            _KINDS[element.tag],
            identifier(element.get("c:type") or element.get("glib:type-name")),
            self._bases(element),
            element.get("glib:ref-func", ""),
            element.get("glib:unref-func") or element.get("free-function", ""),
            "1" in (element.get("disguised"), element.get("pointer")),
        )

    def _bases(self, element: Element) -> tuple[TypeUse, ...]:
        if element.tag == "alias":
            return self._types_in(element)[:1]
        if element.tag == "record" and (first := element.find("field")) is not None:
            return tuple(each for each in self._types_in(first) if each.c and not each.c.stars)
        names = [element.get("parent"), *(each.get("name") for each in element.findall("prerequisite"))]
        return tuple(TypeUse(self._qualified(name)) for name in names if name)

    def _types_in(self, element: Element) -> tuple[TypeUse, ...]:
        return tuple(
            TypeUse(
                self._qualified(each.get("name", "")),
                c_type(each.get("c:type", "")),
                self._types_in(each),
                each.tag == "array" and "name" not in each.attrib,
            )
            for each in element
            if each.tag in ("type", "array")
        )

    def _function(self, element: Element, owner: Element) -> Function:
        """Raises ValueError if it has no C name, or an annotation has a value that the format lacks."""
        if not (name := identifier(element.get("c:identifier"))):
            raise ValueError
        instance = element.findall("parameters/instance-parameter")
        listed = [*instance, *element.findall("parameters/parameter")]
        fixed = [each for each in listed if each.find("varargs") is None]
        result = element.find("return-value")
        return Function(
            name,
            tuple(self._value(each, len(instance)) for each in fixed),
            Value("", TypeUse(NOTHING)) if result is None else self._value(result, 0),
            self._qualified(_name_of(owner)) if element.tag == "constructor" else "",
            element.get("throws") == "1",
            len(fixed) < len(listed),
        )

    def _value(self, element: Element, offset: int) -> Value:
        """The file's positions do not count the instance, so `offset` is added."""
        transfer, filled = element.get("transfer-ownership"), element.get("caller-allocates") == "1"
        closure, destroy = (
            int(element.attrib[key]) + offset if key in element.attrib else None for key in ("closure", "destroy")
        )
        return Value(
            identifier(element.get("name")),
            next(iter(self._types_in(element)), TypeUse("")),
            Transfer(transfer) if transfer else None,
            Direction.IN if filled else Direction(element.get("direction", "in")),
            "1" in (element.get("nullable"), element.get("allow-none")),
            filled,
            element.get("scope", ""),
            closure,
            destroy,
        )


def _name_of(element: Element) -> str:
    return element.get("name") or element.get("glib:name", "")
