"""The folder: what it can hold, and what happens when it is damaged, full or shared."""

import errno
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from ownership.driver.cache import entries
from ownership.driver.cache.encoding import decode, encode
from ownership.driver.cache.entries import Cache
from ownership.ir.operations import Assign
from ownership.ir.types import Location
from ownership.spec.loader import load
from ownership.spec.vocabulary import Specs

LEAK = "void *malloc(unsigned long);\nvoid f(void) { malloc(1); }\n"
FOLDER = Path(".ownership/cache")


def test_specs_come_back_the_same():
    specs = load([Path(__file__).parents[2] / "examples/stack/stack.own"])
    decoded = decode(encode(specs), Specs)
    assert decoded == specs
    assert repr(decoded.signatures) == repr(specs.signatures)  # `True == 1`, and a plain tuple equals a named one


def test_a_number_of_any_size_comes_back():
    value = Assign(Location("a.c", 1, 1), "x", 1 << 100)
    assert decode(encode(value), Assign) == value


def test_a_path_that_is_not_utf_8_is_cached(check, write):
    write(os.fsdecode(b"caf\xe9/a.c"), LEAK)
    cold, cached, analysed = check(), check(), check("--max-paths", 9)
    assert cold.functions == ["f"]
    assert cold.report == cached.report == analysed.report
    assert (cached.analysed, analysed.parsed) == (False, [])


DAMAGE = {
    "cut short": lambda content: content[:-5],
    "one bit": lambda content: content[:20] + bytes([content[20] ^ 1]) + content[21:],
    "another type": lambda content: encode(7),
}


@pytest.mark.parametrize("damage", DAMAGE.values(), ids=DAMAGE)
def test_damaged_entries_are_made_again(check, write, damage):
    write("a.c", LEAK)
    cold = check()
    for file in FOLDER.glob("[!.]*"):
        file.write_bytes(damage(file.read_bytes()))
    assert check() == cold
    assert not check().analysed


def test_any_one_entry_may_be_damaged(check, write):
    write("a.c", LEAK)
    cold = check()
    for number, file in enumerate(list(FOLDER.glob("[!.]*")), start=1):
        file.write_bytes(b"")
        assert check("--max-paths", number).report == cold.report


def test_a_cache_that_cannot_be_made_gives_a_note_and_the_results(check, write):
    write("a.c", LEAK)
    write(FOLDER, "in the way")
    checked = check()
    assert checked.functions == ["f"]
    assert f"cannot write the cache in {FOLDER}: file exists" in checked.errors


def test_a_full_disk_gives_a_note_and_leaves_no_drafts(check, write, monkeypatch):
    def write_bytes(file, content):
        file.touch()
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    write("a.c", LEAK)
    monkeypatch.setattr(Path, "write_bytes", write_bytes)
    checked = check()
    assert checked.functions == ["f"]
    assert checked.errors.count("no space left on device") == 1
    assert os.listdir(FOLDER) == [".gitignore"]


def test_what_was_used_longest_ago_goes_first_and_only_if_it_is_ours(monkeypatch, write):
    cache = Cache(FOLDER)
    for key in "abc":
        cache.put(key, key)
    write(FOLDER / f"{'0' * 64}.abc", "the draft of a run that was killed")
    write(FOLDER / "notes.txt", "")
    for file in FOLDER.iterdir():
        os.utime(file, (0, 0))
    assert (cache.get("a", str), cache.get("c", str)) == ("a", "c")
    monkeypatch.setattr(entries, "MOST_BYTES", 2 * 4096)
    cache.trim()
    assert [cache.has(key) for key in "abc"] == [True, False, True]
    assert len(os.listdir(FOLDER)) == 4
    assert (FOLDER / "notes.txt").exists()


def test_an_entry_is_whole_however_many_write_it():
    value = os.urandom(100_000).hex()

    def write_and_read(_):
        cache = Cache(FOLDER)
        cache.put("key", value)
        return cache.failure, cache.get("key", str)

    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(write_and_read, range(40))) == {(None, value)}
