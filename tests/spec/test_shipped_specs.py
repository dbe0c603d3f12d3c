"""What must hold of the shipped specs as a whole. `tests/libraries/` compares them with the real libraries."""

from collections import Counter

from ownership.spec.loader import load, shipped_files
from ownership.spec.mentions import families_in
from ownership.spec.parser import parse
from ownership.spec.vocabulary import Give, Quality, Set, Take


def test_no_name_is_declared_in_two_files():
    files = [parse(file.read_text(encoding="utf-8"), file.name, load()) for file in shipped_files()]
    for kind in ("signatures", "containers", "families"):
        counts = Counter(name for specs in files for name in getattr(specs, kind))
        assert [name for name, count in counts.items() if count > 1] == []


def test_every_family_is_both_acquired_and_released():
    effects = [effect for each in load().signatures.values() for outcome in each.outcomes for effect in outcome.effects]
    acquired = families_in([effect for effect in effects if isinstance(effect, Set | Give)])
    released = families_in([effect for effect in effects if isinstance(effect, Take)])
    assert acquired == released == load().families.keys()


def test_no_state_makes_a_false_alarm_by_itself():
    """A counted object may outlive any one release, and no library's result must always be tested."""
    specs = load()
    for signature in specs.signatures.values():
        for outcome in signature.outcomes:
            takes = (each for each in outcome.effects if isinstance(each, Take) and each.family)
            counted = {each.path for each in takes if specs.families[each.family].counted}
            for state in outcome.states:
                assert state.names != (Quality.NULLABLE,), signature.name
                assert state.names != (Quality.FREED,) or state.path not in counted, signature.name
