"""Which file provides each C++ module. A build works that out only as it runs, so it is read from the sources."""

import re
from collections.abc import Sequence

from msgspec.structs import replace

from ownership.frontend.builds.database import CompileCommand, Module
from ownership.frontend.languages import is_module, language_of
from ownership.frontend.preprocessing.text import code_of, text_of

DECLARATION = re.compile(
    rb"^(?:\xef\xbb\xbf)?[ \t]*(?P<export>export\s+)?module\s+(?P<name>[\w.]+)\s*(?::\s*(?P<part>[\w.]+)\s*)?;",
    re.MULTILINE,
)
_HAS_MODULES = re.compile(r"-std=\w+\+\+2\w")


def with_modules(commands: Sequence[CompileCommand]) -> list[CompileCommand]:
    """The commands, of which those for C++ know all the modules of the program."""
    cpp = dict.fromkeys(each for each in commands if language_of(each.file, each.flags) == "c++")
    if not any(is_module(each.file) or any(map(_HAS_MODULES.match, each.flags)) for each in cpp):
        return list(commands)
    modules: dict[str, Module] = {}
    for command in cpp:
        text = text_of(command.file)
        found = DECLARATION.search(code_of(text)) if b"module" in text else None
        if found and (found["export"] or found["part"]):
            name = b":".join(filter(None, found.group("name", "part"))).decode()
            modules.setdefault(name, Module(name, command.file, command.flags))
    return [replace(each, modules=tuple(modules.values())) if each in cpp else each for each in commands]
