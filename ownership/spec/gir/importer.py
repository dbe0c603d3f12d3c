"""A GIR file to the text of a spec.

1. Read the file (`document`, `reader`) and those that it includes (`includes`).
2. Find the functions that retain and release each type (`roles`), and so its family (`families`).
3. Make each function's signature (`signatures`), and print them.
"""

import re
from dataclasses import dataclass
from pathlib import Path

from ownership.spec.gir.includes import read_includes
from ownership.spec.gir.reader import read_namespace
from ownership.spec.gir.signatures import Translator
from ownership.spec.loader import load
from ownership.spec.mentions import families_in
from ownership.spec.printer import format_specs
from ownership.spec.vocabulary import Specs

_NAMES_SHOWN = 5


@dataclass(frozen=True)
class Imported:
    title: str  # `Name-1.0`, safe to print anywhere
    specs: Specs
    covered: int  # how many functions were left to the shipped specs
    notes: tuple[str, ...]  # what makes the spec less exact; these quote the file

    def text(self) -> str:
        return f"// {self.title}, from its annotations, by `ownership spec import`.\n\n{format_specs(self.specs)}"


def import_gir(file: Path, include_shipped: bool = False) -> Imported:
    """Raises GirError."""
    namespace, shipped = read_namespace(file), load()
    included, notes = read_includes(namespace, file)
    if namespace.unreadable:
        notes.append(f"left out for want of a valid C name or valid annotations: {_some_of(namespace.unreadable)}")
    translator = Translator([*included, namespace], shipped)
    wanted = [each for each in namespace.functions if include_shipped or each.name not in shipped.signatures]
    signatures = {each.name: translator.signature(each) for each in sorted(wanted, key=lambda each: each.name)}
    used, invented = families_in(list(signatures.values())), translator.families.invented
    specs = Specs(signatures, families={name: invented[name] for name in sorted(used & invented.keys())})
    title = re.sub(r"[^A-Za-z0-9_.+-]", "?", namespace.title[:80])
    return Imported(title, specs, len(namespace.functions) - len(wanted), tuple(notes))


def _some_of(names: tuple[str, ...]) -> str:
    shown = ", ".join(repr(name[:60]) for name in names[:_NAMES_SHOWN])
    return f"{shown} and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else shown
