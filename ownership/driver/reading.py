"""Read a program's specs and lower its files, through the cache if there is one."""

from collections.abc import Sequence

import msgspec

from ownership import used
from ownership.driver.cache.disk import Disk
from ownership.driver.cache.entries import Shelf
from ownership.driver.cache.keys import Key, key_of
from ownership.driver.cache.specs import cached_specs, further_specs
from ownership.driver.cache.units import Units
from ownership.driver.inputs import libraries_for, libraries_used, read_inputs, read_specs
from ownership.driver.pool import lower_all, start_early
from ownership.driver.settings import Progress, Settings
from ownership.driver.worker import Lowered, Models
from ownership.frontend.commands import CompileCommand, Inputs
from ownership.ir.units import Unit
from ownership.spec.vocabulary import Specs


class Reading:
    """With a cache, making this lowers only the files that have changed, and loads no others until they are wanted."""

    def __init__(
        self, settings: Settings, progress: Progress, specs: Specs | None = None, inputs: Inputs | None = None
    ) -> None:
        """`specs` and `inputs` stand in for those that the settings name."""
        settings.validate()
        self._settings, self._progress, self._disk, cache = settings, progress, Disk(), settings.cache
        start_early(1, settings)
        self.inputs = inputs or read_inputs(settings)
        commands = self.inputs.commands
        self._units: Units | None = None
        self._specs_key: Key | None = None
        if cache is None:
            start_early(len(commands), settings)
            self._specs = specs or read_specs(settings, libraries_for(commands))
            return
        if specs is None:
            self._specs, self._specs_key = cached_specs(settings, cache, self._disk, libraries_for(commands))
        else:
            self._specs, self._specs_key = specs, key_of(msgspec.to_builtins(specs, order="deterministic"))
        self._units = Units(commands, Models.of(self._specs), cache, self._disk, settings, progress)
        used.add(self._units.files)

    @property
    def key(self) -> Key | None:
        """Of the specs and of every file, if each can be cached and none is being edited."""
        if not (self._units and self._specs_key and (units_key := self._units.key)):
            return None
        return key_of(self._specs_key, units_key) if self._disk.is_steady(self._units.files) else None

    def take(self) -> tuple[list[Lowered], Specs, Shelf | None]:
        """The files in the order of the commands, the specs with the libraries that those use, and the archive."""
        settings, specs, cache = self._settings, self._specs, self._settings.cache
        if self._units:
            lowered = self._units.take()
        else:
            lowered = lower(self.inputs.commands, Models.of(specs), settings, self._progress)
        if wanted := libraries_used((each for each in lowered if isinstance(each, Unit)), specs):
            specs = specs.over(further_specs(wanted, specs.libraries, cache))
        archive = Shelf(cache, key_of(self._specs_key, sorted(specs.libraries))) if cache and self._specs_key else None
        return lowered, specs, archive


def lower(commands: Sequence[CompileCommand], models: Models, settings: Settings, progress: Progress) -> list[Lowered]:
    """In the order of the commands."""
    if settings.cache is None:
        return lower_all(commands, models, settings.jobs, progress, settings.scheduler)
    units = Units(commands, models, settings.cache, Disk(), settings, progress)
    used.add(units.files)
    return units.take()
