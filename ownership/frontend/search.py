"""Where Clang looks for headers. Only it can say, as that depends on the environment and on the compilers installed."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import pairwise
from tempfile import TemporaryFile
from typing import IO, NamedTuple

from ownership.frontend.builds.database import CompileCommand
from ownership.frontend.languages import language_of

_OF_NO_CONSEQUENCE = ("-D", "-U", "-include", "-imacros")  # each with its value
_LIST = re.compile(r'^#include "\.\.\." search starts here:$.*^End of search list', re.MULTILINE | re.DOTALL)
_FOLDER = re.compile(r"^ (.+?)(?: \((?:framework directory|headermap)\))?$", re.MULTILINE)


class Question(NamedTuple):
    """As much of a command as the search depends on. Most of a build's commands ask the same."""

    directory: str
    flags: tuple[str, ...]

    @classmethod
    def of(cls, command: CompileCommand) -> "Question":
        pairs = pairwise(("", *command.compiler.target, *command.flags))
        kept = [flag for before, flag in pairs if before not in _OF_NO_CONSEQUENCE and flag not in _OF_NO_CONSEQUENCE]
        return cls(command.directory, (*kept, "-x", language_of(command.file, command.flags) or "c"))


class Search(NamedTuple):
    folders: tuple[str, ...]
    account: str  # all that Clang says of itself: its version, its target, and the folders by their kinds


def searches(questions: Sequence[Question]) -> list[Search | None]:
    """None where Clang gives no answer. This takes over standard error while it runs."""
    return list(map(_search, questions))


def _search(question: Question) -> Search | None:
    from ownership.frontend.attempts import Attempts
    from ownership.frontend.libclang.api import LibraryError
    from ownership.frontend.libclang.tree import ParseError, Tree

    with TemporaryFile() as log:
        with _errors_to(log), suppress(LibraryError, ParseError):
            attempt = Attempts(CompileCommand(os.devnull, *question)).first
            Tree(os.devnull, question.directory, [*attempt.given, "-v"]).close()
        log.seek(0)
        account = os.fsdecode(log.read())
    if listed := _LIST.search(account):
        return Search(tuple(os.path.join(question.directory, each) for each in _FOLDER.findall(listed[0])), account)
    return None


@contextmanager
def _errors_to(file: IO[bytes]) -> Iterator[None]:
    usual = os.dup(2)
    os.dup2(file.fileno(), 2)
    try:
        yield
    finally:
        os.dup2(usual, 2)
        os.close(usual)
