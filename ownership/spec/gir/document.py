"""A file to a tree of XML elements, without their text, or an error that names the cause."""

from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ownership.spec.gir.errors import GirError
from ownership.text import decode

_MAX_MEGABYTES = 256  # GTK's file has 10
_MAX_DEPTH = 64  # types nest, and are read by recursion
_TYPELIB = b"GOBJ\nMETADATA"
_PREFIXES = {
    "http://www.gtk.org/introspection/core/1.0": "",
    "http://www.gtk.org/introspection/c/1.0": "c:",
    "http://www.gtk.org/introspection/glib/1.0": "glib:",
}


def read_document(file: Path) -> Element:
    """Names carry the prefixes that GIR files usually have, such as `c:type`, whichever this one chose."""
    text = _read(file)
    if not text.strip():
        raise GirError(file, "the file is empty")
    if not text.lstrip().startswith("<"):
        raise GirError(file, "this is not XML; expected a .gir file")
    return _Parser(file).parse(text)


def _read(file: Path) -> str:
    """A declared encoding does not matter, since only names are used, and those are ASCII."""
    try:
        with file.open("rb") as stream:
            data = stream.read((_MAX_MEGABYTES << 20) + 1)
    except OSError as error:
        raise GirError(file, f"cannot read this file: {(error.strerror or str(error)).lower()}") from None
    if len(data) > _MAX_MEGABYTES << 20:
        raise GirError(file, f"this is too large for a .gir file: over {_MAX_MEGABYTES} MB")
    if data.startswith(_TYPELIB):
        raise GirError(file, "this is a compiled typelib; give the .gir file, from the library's development package")
    try:
        return decode(data)
    except ValueError as error:
        raise GirError(file, str(error)) from None


class _Parser:
    def __init__(self, file: Path) -> None:
        self._file = file
        self._tree = TreeBuilder()
        self._depth = 0
        self._expat = expat.ParserCreate("utf-8", " ")
        self._expat.StartElementHandler = self._start
        self._expat.EndElementHandler = self._end
        self._expat.EntityDeclHandler = self._refuse_entity

    def parse(self, text: str) -> Element:
        self._feed(text, False, "this is not well-formed XML")
        self._feed("", True, "the file is cut short")
        return self._tree.close()

    def _feed(self, text: str, last: bool, failure: str) -> None:
        try:
            self._expat.Parse(text, last)
        except expat.ExpatError as error:
            cause = "the XML does not end" if last else expat.ErrorString(error.code)
            raise GirError(self._file, f"{failure}: {cause}", error.lineno) from None

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > _MAX_DEPTH:
            raise self._error(f"elements are nested more than {_MAX_DEPTH} deep")
        self._tree.start(_prefixed(tag), {_prefixed(name): value.strip() for name, value in attributes.items()})

    def _end(self, tag: str) -> None:
        self._depth -= 1
        self._tree.end(_prefixed(tag))

    def _refuse_entity(self, *_: object) -> None:
        """An entity can expand without bound, or name another file."""
        raise self._error("XML entity declarations are refused; a .gir file has none")

    def _error(self, message: str) -> GirError:
        return GirError(self._file, message, self._expat.CurrentLineNumber)


def _prefixed(name: str) -> str:
    space, _, local = name.rpartition(" ")
    return _PREFIXES.get(space, f"{space}:") + local if space else local
