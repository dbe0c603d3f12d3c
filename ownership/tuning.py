"""Settings of the interpreter, for the processes that are ours. A program that calls the API keeps its own."""

import enum
import gc
import sys

_YOUNG = 20_000  # objects, which the processor's cache still holds
_YOUNG_AT_MOST = 1_000_000  # when a step is long

_is_ours = False


def tune() -> None:
    global _is_ours
    _is_ours = True
    gc.set_threshold(_YOUNG_AT_MOST)
    if sys.version_info < (3, 12) and "__getattr__" in vars(enum.EnumType):
        # Python 3.12 drops this hook too. No member needs it, and it makes each eight times as slow to look up.
        delattr(enum.EnumType, "__getattr__")


def between_steps() -> None:
    """What is alive now will stay so, as a rule. The collector looks at it this once, and never again."""
    if _is_ours and gc.get_count()[0] > _YOUNG:
        gc.collect()
        gc.freeze()


def keep_all() -> None:
    """What has been made so far is the program and facts about it, so the collector need not even look."""
    if _is_ours:
        gc.freeze()
