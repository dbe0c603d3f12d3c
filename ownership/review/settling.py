"""Adding a line to a file that the user wrote."""

from collections.abc import Callable, Sequence
from pathlib import Path

from ownership.driver.errors import Error
from ownership.review.files import cause, is_same, replace_file, taking_turns
from ownership.spec.errors import SpecError
from ownership.spec.loader import load
from ownership.spec.parser import parse
from ownership.text import decode


def append_spec(file: Path, line: str, loaded: Sequence[Path]) -> None:
    """Unless the file would then not load beside the others, as when it has a spec of that function already."""

    def require_loading(text: str) -> None:
        try:
            parse(text, str(file), load([each for each in loaded if not is_same(each, file)]))
        except SpecError as error:
            raise Error(f"{error.message}; nothing was added", f"{error.file}:{error.line}:{error.column}") from None

    append_line(file, line, require_loading)


def append_line(file: Path, line: str, check: Callable[[str], None] = lambda _: None) -> None:
    """The file keeps its line endings, and is written in UTF-8. Nothing changes if it ends in that line already."""
    try:
        with taking_turns(file):
            before = decode(file.read_bytes()) if file.exists() else ""
            ending = next((each for each in ("\r\n", "\r") if each in before), "\n")
            lines = before.replace(ending, "\n").removesuffix("\n")
            if not f"\n{lines}".endswith(f"\n{line}"):
                check(text := f"{lines}\n{line}\n" if lines else f"{line}\n")
                replace_file(file, text.replace("\n", ending).encode())
    except OSError as error:
        raise Error(f"cannot write {file}: {cause(error)}") from None
    except ValueError as error:
        raise Error(f"cannot read {file}: {error}") from None
