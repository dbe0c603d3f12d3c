"""The lines of a source file where a defect can be seeded: a release dropped or repeated, or a Qt parent removed."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_RELEASE = re.compile(
    r"^\s*((\w*(free|Free|_[dD]elete|_destroy|_decref|_unref|Py_X?DECREF)\w*|qDeleteAll)\s*\([^;]*\)"
    r"|delete(?![A-Z])\s*(\[\s*\])?\s*[\w(*][^;]*);\s*$"
)
_IDEMPOTENT = re.compile(r"^\s*(Py_CLEAR|([\w.>()-]+->)?deleteLater)\s*\([^;]*\);\s*$")  # harmless if repeated
_CHILD = re.compile(r"^(?P<start>[^(]*?(?P<name>\w+)\s*=\s*new\s+\w+\s*\((?:.*(?=,))?),?\s*this\s*(?P<end>\);\s*)$")
_DELETED = re.compile(r"^\s*(?:delete\s*\(?\s*(\w+)\s*\)?|(\w+)->deleteLater\(\));")
_ONLY_BORROWS = re.compile(r"\b(connect|disconnect|addAction|setModel|setValidator|setCompleter|setBuddy)\s*\([^;]*;")


class Site(NamedTuple):
    line: int  # from 0
    defect: str
    leaking: str  # what replaces the line to make a leak, if anything does
    repeated: str = ""  # and to make a double free


def sites(text: str) -> Iterator[Site]:
    for number, line in enumerate(text.split("\n")):
        if _IDEMPOTENT.match(line):
            yield Site(number, "dropped", _dropped(line, text))
        elif _RELEASE.match(line):
            yield Site(number, "dropped", _dropped(line, text), f"{{ {line.strip()} {line.strip()} }}")
        elif (child := _CHILD.match(line)) and not _may_be_adopted(child["name"], text):
            yield Site(number, "orphaned", child["start"] + child["end"])


def _dropped(line: str, text: str) -> str:
    """To drop the deletion of a Qt object that the file gives a parent makes no leak, since the parent deletes it."""
    deleted = _DELETED.match(line) if re.search(r"\bQ[A-Z][a-z]", text) else None
    is_child = deleted and re.search(rf"\b{deleted[1] or deleted[2]}\s*=\s*new\s+\w+\s*\([^;]*\bthis\s*[,)]", text)
    return "" if is_child else ";"


def _may_be_adopted(name: str, text: str) -> bool:
    """Whether a file passes a pointer on, stores, returns or deletes it, or has its object find another owner."""
    passed = rf"([(,=]|<<|\breturn|\bdelete)\s*(this->)?{name}\s*[,;)<]"
    told = rf"\b{name}\s*->\s*(deleteLater|setParent\w*|setAttribute)\b|\b{name}\s*,[^;,]*deleteLater"
    return bool(re.search(passed, _ONLY_BORROWS.sub("", text)) or re.search(told, text))
