"""`ownership settle`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from ownership.cli import config
from ownership.cli.options import RunNumber, Runs
from ownership.cli.terminal import tell
from ownership.driver.errors import Error
from ownership.report.display import harmless, shown_path

DEFAULT = "ownership.own"
EXAMPLES = """\b
Example:
  ownership settle 5d1e borrows
"""


def settle(
    prefix: Annotated[str, typer.Argument(metavar="CAUSE", hidden=True)],
    answer: Annotated[str, typer.Argument(metavar="ANSWER", hidden=True)] = "",
    file: Annotated[
        Path | None, typer.Option("--into", metavar="FILE", help="By default, the last spec file of the last check.")
    ] = None,
    number: RunNumber = None,
    runs: Runs = None,
) -> None:
    """Append the line that settles a cause to the project's spec.

    'ownership causes' lists each CAUSE with its answers. If the last check had no spec file, the line goes into
    ownership.own, and ownership.toml is made to name that.

    Exit status: 0 done, 2 could not run.
    """
    from ownership.cli.showing import store_in
    from ownership.review.files import is_same
    from ownership.review.settling import append_line, append_spec
    from ownership.spec.errors import one_of

    store = store_in(runs)
    _, run = store.get(number)
    cause = run.cause(prefix)
    if not (chosen := next((each for each in cause.settlements if each.answer == answer), None)):
        answers = one_of(f"'{each.answer}'" for each in cause.settlements)
        raise Error(f"the answer to this cause must be {answers}\n{cause.belief}")
    settings = config.nearest() or Path(config.NAME).absolute()
    target = file or (run.specs[-1] if run.specs else settings.with_name(DEFAULT))
    append_spec(target, chosen.spec, run.specs)
    tell(f"{harmless(shown_path(str(target)))} now has: {harmless(chosen.spec)}\n")
    if any(is_same(each, target) for each in run.specs):
        return
    if file or config.has(settings, "spec"):
        tell(f"Give the next check --spec {harmless(shown_path(str(target)))}, unless {config.NAME} names that file.\n")
    else:
        append_line(settings, f"spec = [{json.dumps(DEFAULT)}]")
        tell(f"{harmless(shown_path(str(settings)))} now names that file, so the next check will use it.\n")
