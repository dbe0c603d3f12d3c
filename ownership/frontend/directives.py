"""Which files a text might ask the preprocessor for, whatever its conditions and macros come to."""

import os
import re
from typing import NamedTuple

_GAP = rb"(?:[ \t]|\\\r?\n|/\*.*?\*/)*+"
_DIRECTIVE = re.compile(rb"#%b(include(?:_next)?|import|embed|if|elif|define)\b%b((?:.*\\\r?\n)*+.*)" % (_GAP, _GAP))
_NAME = re.compile(rb'"([^"\n\0]+)"|<([^<>"\n\0]+)>')
_CONDITIONS_AND_MACROS = (b"if", b"elif", b"define")


class Wanted(NamedTuple):
    names: tuple[str, ...]  # too many, since any string in a macro or a condition may reach `__has_include`
    computed: bool  # it has an `#include MACRO`, whose name may be written in another file
    embeds: bool  # it has an `#embed`, which reads a file without including it


def wanted_by(text: bytes) -> Wanted:
    directives = _DIRECTIVE.findall(text)
    computed = any(word not in _CONDITIONS_AND_MACROS and not _NAME.match(rest) for word, rest in directives)
    embeds = any(word == b"embed" for word, _ in directives)
    in_macros = names_in_macros(b"\n".join(rest for word, rest in directives if word == b"define"))
    others = _names_in(b"\n".join(rest for word, rest in directives if word != b"define"))
    return Wanted(tuple(dict.fromkeys((*others, *in_macros))), computed, embeds)


def names_in_macros(text: bytes) -> tuple[str, ...]:
    """An absolute path there is of what the program opens as it runs, such as `/proc/mounts`."""
    return tuple(name for name in _names_in(text) if not os.path.isabs(name))


def _names_in(text: bytes) -> tuple[str, ...]:
    return tuple(dict.fromkeys(os.fsdecode(quoted or angled) for quoted, angled in _NAME.findall(text)))
