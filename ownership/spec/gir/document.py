"""A file to a tree of XML elements, without their text, or an error that names the cause."""

import codecs
import re
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ownership.spec.gir.errors import GirError
from ownership.spec.loader import MARKED_ENCODINGS

_MAX_MEGABYTES = 256  # GTK's file has 10
_MAX_DEPTH = 64  # types nest, and are read by recursion
_TYPELIB = b"GOBJ\nMETADATA"
_PREFIXES = {
    "http://www.gtk.org/introspection/core/1.0": "",
    "http://www.gtk.org/introspection/c/1.0": "c:",
    "http://www.gtk.org/introspection/glib/1.0": "glib:",
}
_MARKS = {**MARKED_ENCODINGS, "utf-8-sig": (codecs.BOM_UTF8,)}
_DECLARED_ENCODING = re.compile(rb"""<\?xml[^>]*\sencoding\s*=\s*["']([\w.-]+)["']""")


def read_document(file: Path) -> Element:
    """Names carry the prefixes that GIR files usually have, such as `c:type`, whichever this one chose."""
    text = _decode(_read(file), file)
    if not text.strip():
        raise GirError(file, "the file is empty")
    if "\0" in text:
        raise GirError(file, "this is not XML: it is binary, or UTF-16 without a byte order mark")
    if not text.lstrip().startswith("<"):
        raise GirError(file, "this is not XML; expected a .gir file")
    return _Parser(file).parse(text)


def _read(file: Path) -> bytes:
    try:
        with file.open("rb") as stream:
            data = stream.read((_MAX_MEGABYTES << 20) + 1)
    except OSError as error:
        raise GirError(file, f"cannot read this file: {(error.strerror or str(error)).lower()}") from None
    if len(data) > _MAX_MEGABYTES << 20:
        raise GirError(file, f"this is too large for a .gir file: over {_MAX_MEGABYTES} MB")
    if data.startswith(_TYPELIB):
        raise GirError(file, "this is a compiled typelib; give the .gir file, from the library's development package")
    return data


def _decode(data: bytes, file: Path) -> str:
    """A byte order mark overrules the declaration, which an editor leaves as it was."""
    declared = _DECLARED_ENCODING.match(data)
    marked = (encoding for encoding, marks in _MARKS.items() if data.startswith(marks))
    encoding = next(marked, declared[1].decode() if declared else "utf-8")
    name = encoding.removesuffix("-sig").upper()
    try:
        text = data.decode(encoding)
        text.encode()  # some codecs let half a surrogate pair through
    except LookupError:
        raise GirError(file, f"unknown encoding '{encoding}'", 1) from None
    except UnicodeError as error:
        if b"<" not in data[:64]:
            raise GirError(file, "this is not XML; expected a .gir file") from None
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise GirError(file, f"the text is not valid {name}; save it as UTF-8, or declare its encoding", line) from None
    if declared and not text.startswith("<?xml"):
        raise GirError(file, f"the text is not in {name}, the encoding that it declares", 1)
    return text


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
