"""Parsed specs. The shipped ones have an entry of their own, so that an edit to the user's does not cost them."""

from ownership.data import data_path
from ownership.driver.cache.disk import Disk
from ownership.driver.cache.entries import Cache
from ownership.driver.cache.keys import Key, key_of
from ownership.driver.inputs import read_specs
from ownership.driver.settings import Settings
from ownership.spec.vocabulary import Specs


def cached_specs(settings: Settings, cache: Cache, disk: Disk) -> tuple[Specs, Key | None]:
    """With their key, if they have one: a pipe, or a file that is being edited, has none."""
    files = list(map(str, settings.specs))
    key = key_of("specs", str(data_path("specs")), [(file, disk.content(file)) for file in files])
    if disk.is_steady(files) and (specs := cache.get(key, Specs)):
        return specs, key
    specs = read_specs(settings, cached_specs(Settings(), cache, disk)[0] if files else None)
    if not disk.is_steady(files):
        return specs, None
    cache.put(key, specs)
    return specs, key
