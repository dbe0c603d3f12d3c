"""Read C++ modules as if they were headers, since libclang cannot write the binary interfaces that `import` needs.

Every line keeps its number, and declarations keep their columns.
"""

import os
import re
from itertools import pairwise

from msgspec.structs import replace

from ownership.frontend.builds.database import Module
from ownership.frontend.builds.modules import DECLARATION
from ownership.frontend.preprocessing.text import NAME, code_of, directives_in, text_of

_FRAGMENT = re.compile(rb"^(?:\xef\xbb\xbf)?[ \t]*module\s*(?::\s*private\s*)?;", re.MULTILINE)
_IMPORT = re.compile(rb"^(?:\xef\xbb\xbf)?[ \t]*(?:export[ \t]+)?import\b(?P<what>[^;\n(=]*);", re.MULTILINE)
_EXPORT = re.compile(rb"\bexport\b(?P<block>\s*\{)?")
_VISIBLE = re.compile(rb"[^\r\n]")
_STANDARD = ("std", "std.compat")


def as_header(text: bytes, modules: tuple[Module, ...], folder: str) -> bytes:
    """A file with `#include` for `import`, and no other trace of modules. `folder` has the modules' wrappers."""
    if b"import" not in text and b"module" not in text:
        return text
    code, known = code_of(text), {each.name for each in modules}
    edits: dict[int, tuple[int, bytes]] = {}

    def put(found: re.Match[bytes], new: bytes) -> None:
        old = text[found.start() : found.end()]
        edits[found.start()] = found.end(), new + _VISIBLE.sub(b" ", old).removeprefix(b" " * len(new))

    def include(name: str) -> bytes | None:
        if name in known:
            return os.fsencode(f"#include <{_wrapper_name(name, folder)}>")
        return b"#include <bits/stdc++.h>" if name in _STANDARD else None

    own = DECLARATION.search(code)
    if own and (line := b"" if own["export"] or own["part"] else include(own["name"].decode())) is not None:
        put(own, line)
    for found in _IMPORT.finditer(code):
        what = text[found.start("what") : found.end("what")].strip()
        name = os.fsdecode(b"".join(found["what"].split()))
        name = own["name"].decode() + name if own and name.startswith(":") else name
        if line := b"#include " + what if what.startswith((b"<", b'"')) else include(name):
            put(found, line)
    for found in _FRAGMENT.finditer(code) if own else ():
        put(found, b"")
    for found in _EXPORT.finditer(code) if own else ():
        if not re.match(rb"\s+(module|import)\b", code[found.end() : found.end() + 80]):
            edits[found.start()] = found.start() + len("export"), b'extern "C++"' if found["block"] else b"      "
    pieces, done = [], 0
    for start, (end, new) in sorted(edits.items()):
        pieces += [text[done:start], new]
        done = end
    return b"".join([*pieces, text[done:]])


def wrappers(modules: tuple[Module, ...], folder: str) -> dict[str, bytes]:
    """For each module, a header that includes it once, with its own `-D` flags, and lets none of its macros out."""
    return {_wrapper_name(each.name, folder): _wrapper(each) for each in modules}


def without_clash(modules: tuple[Module, ...], importer: str, file: str, name: str) -> tuple[Module, ...]:
    """Two modules may each have a private `name`, but two headers may not. `file` has the second definition."""
    imported = [each for each in modules if each.file != importer and name not in each.private]
    owners = [each for each in imported if each.file == file] or [
        each for each in imported if name.encode() in NAME.findall(code_of(text_of(each.file)))
    ]
    return tuple(replace(each, private=(*each.private, name)) if each in owners else each for each in modules)


def _wrapper_name(name: str, folder: str) -> str:
    return f"{folder}/{name.replace(':', '-')}.module"


def _wrapper(module: Module) -> bytes:
    given = [value.partition("=") for flag, value in pairwise(module.flags) if flag == "-D"]
    guard = f"in_module_{module.name.encode().hex()}"
    given += [(name, "=", f"{name}_{guard}") for name in module.private]
    own = (each.macro[0].decode() for each in directives_in(code_of(text_of(module.file))) if each.word == b"define")
    names = dict.fromkeys([*(name.partition("(")[0] for name, _, _ in given), *own])
    lines = [
        f"#ifndef {guard}\n#define {guard}",
        *(f'#pragma push_macro("{name}")\n#undef {name}' for name in names),
        *(f"#define {name} {value if has_value else 1}" for name, has_value, value in given),
        f'#include "{module.file}"',
        *(f'#pragma pop_macro("{name}")' for name in names),
        "#endif\n",
    ]
    return os.fsencode("\n".join(lines))
