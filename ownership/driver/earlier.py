"""Infer what members owned in an earlier state of the source, which is given as the texts that its files had."""

from collections.abc import Iterable, Mapping

from msgspec.structs import replace

from ownership.driver.inputs import read_inputs
from ownership.driver.pipeline import inferred, link
from ownership.driver.reading import Reading
from ownership.driver.settings import Progress, Settings
from ownership.findings.holdings import Holding
from ownership.schedule.resources import Resources


def holdings_before(
    texts: Mapping[str, bytes], files: Iterable[str], settings: Settings, progress: Progress
) -> list[Holding]:
    """Only `files` are analysed, unless one of them is not compiled by itself. Any unit may then instantiate it."""
    inputs, wanted = read_inputs(settings), set(files)
    commands = [each for each in inputs.commands if each.file in wanted]
    if not wanted <= {each.file for each in commands}:
        commands = inputs.commands
    commands = [replace(each, earlier=tuple(sorted(texts.items()))) for each in commands]
    reading = Reading(settings, progress, inputs=replace(inputs, commands=commands, targets=[]))
    whole = link(reading, settings._replace(specs=()))  # today's specs need not fit that code
    return list(inferred(whole, settings, Resources(settings.cores), progress).inference.holdings)
