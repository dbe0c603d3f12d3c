"""Parsed specs. The shipped ones have entries of their own, so that an edit to the user's does not cost them."""

from functools import partial

from ownership.data import data_path
from ownership.driver.cache.disk import Disk
from ownership.driver.cache.entries import Cache
from ownership.driver.cache.keys import Key, key_of
from ownership.driver.inputs import read_specs
from ownership.driver.settings import Settings
from ownership.spec.libraries import Libraries
from ownership.spec.vocabulary import Specs


def cached_specs(settings: Settings, cache: Cache, disk: Disk, wanted: Libraries) -> tuple[Specs, Key | None]:
    """With their key, if they have one: a pipe, or a file that is being edited, has none."""
    files = list(map(str, settings.specs))
    key = key_of("specs", str(data_path("specs")), sorted(wanted), [(file, disk.content(file)) for file in files])
    if disk.is_steady(files) and (specs := cache.get(key, Specs)):
        return specs, key
    specs = read_specs(settings, wanted, partial(_shipped, cache, disk) if files else None)
    if not disk.is_steady(files):
        return specs, None
    cache.put(key, specs)
    return specs, key


def further_specs(wanted: Libraries, loaded: Libraries, cache: Cache | None) -> Specs:
    """Those of the libraries that a program turns out to use."""
    key = key_of("libraries", str(data_path("specs")), sorted(wanted), sorted(loaded))
    if cache and (added := cache.get(key, Specs)):
        return added
    from ownership.spec.loader import further

    added = further(wanted, loaded)
    if cache:
        cache.put(key, added)
    return added


def _shipped(cache: Cache, disk: Disk, wanted: Libraries) -> Specs:
    return cached_specs(Settings(), cache, disk, wanted)[0]
