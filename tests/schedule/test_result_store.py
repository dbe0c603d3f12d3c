"""What a task sees of the store, and when its trace is still valid."""

import pytest

from ownership.ir.types import Location
from ownership.schedule.packing import Typed
from ownership.schedule.store import ResultStore
from ownership.schedule.tables import Derived, Firsts, Flags, Latest, Lists


def test_a_task_sees_its_own_writes_and_others_see_them_once_posted():
    store = ResultStore()
    flags, lists = Flags(store), Lists(store, Typed(int))
    lists.add("a", 1)
    with store.recording() as record:
        flags.add("a")
        lists.add("a", 2, 1)
        assert ("a" in flags, lists["a"]) == (True, [1, 2])
    assert ("a" in flags, lists["a"]) == (False, [1])
    store.post(record.writes)
    assert ("a" in flags, lists["a"]) == (True, [1, 2])


def test_a_write_is_recorded_even_if_it_changes_nothing():
    """Otherwise its trace, replayed in a run where the write does change the store, would lack it."""
    store = ResultStore()
    firsts = Firsts(store, Typed(int))
    firsts.add("a", 1)
    with store.recording() as record:
        firsts.add("a", 2)
        assert firsts.get("a") == 1
    assert [key for _, key, _ in record.writes] == ["a"]


def test_a_fingerprint_changes_with_what_was_read_and_with_nothing_else():
    store, limit = ResultStore(), [5]
    latest, flags, is_small = Latest(store, Typed(str)), Flags(store), Derived(store, lambda key: key < limit[0])
    with store.recording() as record:
        assert (latest.get("a"), bool(flags), is_small[3]) == (None, False, True)
    seen = [store.fingerprint(record.reads)]
    latest["b"], limit[0] = "other", 4
    assert store.fingerprint(record.reads) == seen[0]
    for change in (lambda: latest.__setitem__("a", "x"), lambda: flags.add("any"), lambda: limit.__setitem__(0, 3)):
        change()
        seen.append(store.fingerprint(record.reads))
    assert len(set(seen)) == 4


def test_the_log_brings_a_copy_up_to_date():
    stores = ResultStore(), ResultStore()
    ours, theirs = (Latest(each, Typed(str)) for each in stores)
    ours["a"], ours["b"], ours["a"], ours["b"] = "old", "gone", "new", None
    stores[1].post(stores[0].log)
    assert dict(theirs.items("ab")) == {"a": "new"}


def test_a_key_that_no_other_task_can_name_stays_in_its_task():
    store, private = ResultStore(), object()
    flags = Flags(store)
    with store.recording() as record:
        flags.add(private)
        assert private in flags
    assert record == ([], [])


@pytest.mark.parametrize("value", [{Location("a\udce9.c", 1, 2): 3}, {Location("a.c", 1, 2): 1 << 100}])
def test_what_message_pack_cannot_hold_is_packed_all_the_same(value):
    codec = Typed(dict[Location, int])
    assert codec.unpack(codec.pack(value)) == value
