"""Text from a file to C names and types. Whatever is not one is dropped here, so it never reaches a spec."""

import re
from functools import cache

from ownership.spec.gir.model import CType
from ownership.spec.names import SCALAR_WORDS

_IDENTIFIER = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_NOISE = frozenset({"const", "volatile", "restrict", "struct", "union", "enum"})
_MAX_STARS = 8


def identifier(text: str | None) -> str:
    """The text, or nothing if it is no C identifier."""
    return text if text and _IDENTIFIER.fullmatch(text) else ""


@cache
def c_type(text: str) -> CType | None:
    words = [word for word in text.replace("*", " ").split() if word not in _NOISE]
    valid = identifier(words[0]) if len(words) == 1 else words and SCALAR_WORDS.issuperset(words)
    if not valid or text.count("*") > _MAX_STARS:
        return None
    return CType(" ".join(words), text.count("*"), "const" in text.partition("*")[0].split())
