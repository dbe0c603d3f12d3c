"""Infer what members owned in an earlier state of the source, which is given as the texts that its files had."""

from collections.abc import Iterable, Mapping

from msgspec.structs import replace

from ownership.driver.inputs import libraries_for, read_inputs, read_specs
from ownership.driver.pipeline import inferred, link
from ownership.driver.pool import lower_all
from ownership.driver.settings import Progress, Settings
from ownership.driver.worker import Models
from ownership.findings.holdings import Holding
from ownership.schedule.resources import Resources


def holdings_before(
    texts: Mapping[str, bytes], files: Iterable[str], settings: Settings, progress: Progress
) -> list[Holding]:
    """Only `files` are analysed, unless one of them is not compiled by itself. Any unit may then instantiate it."""
    inputs, wanted = read_inputs(settings), set(files)
    specs = read_specs(settings, libraries_for(inputs.commands))
    commands = [each for each in inputs.commands if each.file in wanted]
    if not wanted <= {each.file for each in commands}:
        commands = inputs.commands
    commands = [replace(each, earlier=tuple(sorted(texts.items()))) for each in commands]
    lowered = lower_all(commands, Models.of(specs), settings.jobs, progress, settings.scheduler)
    whole = link(lowered, specs, replace(inputs, targets=[]), settings._replace(specs=()))
    return list(inferred(whole, settings, Resources(settings.cores), progress).inference.holdings)
