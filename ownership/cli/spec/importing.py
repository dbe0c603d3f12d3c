"""`ownership spec import`."""

from pathlib import Path
from typing import Annotated

import typer

from ownership.cli.options import Output
from ownership.cli.output import Destination
from ownership.cli.terminal import note, tell
from ownership.driver.errors import Error

GirFile = Annotated[Path, typer.Argument(metavar="FILE.gir", hidden=True, readable=False)]
IncludeShipped = Annotated[
    bool, typer.Option("--include-shipped", help="Also print the functions that have a shipped spec.")
]


def import_(file: GirFile, output: Output = None, include_shipped: IncludeShipped = False) -> None:
    """Print a spec for a library, from its GObject-introspection file.

    Such files are usually in /usr/share/gir-1.0. Functions with a shipped spec are left out: that is more exact.

    Exit status: 0 done, 2 could not run.
    """
    from ownership.spec.gir.errors import GirError
    from ownership.spec.gir.importer import import_gir

    if output and output.suffix == ".gir":
        raise Error(f"will not write a spec to {output}: give -o a name that ends in .own")
    destination = Destination(output, [file], mark=r"\A// .* by `ownership spec import`")
    try:
        imported = import_gir(file, include_shipped)
    except GirError as error:
        raise Error(error.message, error.place) from None
    destination.write(imported.text())
    for each in imported.notes:
        note(each)
    count = len(imported.specs.signatures)
    covered = f"; left {imported.covered} to the shipped specs" if imported.covered else ""
    tell(f"Imported {count} function{'s' * (count != 1)} of {imported.title}{covered}.\n")
