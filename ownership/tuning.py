"""Settings of the interpreter, for the processes that are ours. A program that calls the API keeps its own."""

import gc

_YOUNG = 20_000  # objects, which the processor's cache still holds
_YOUNG_AT_MOST = 1_000_000  # when a step is long

_is_ours = False


def tune() -> None:
    global _is_ours
    _is_ours = True
    gc.set_threshold(_YOUNG_AT_MOST)


def between_steps() -> None:
    """What is alive now will stay so, as a rule. The collector looks at it this once, and never again."""
    if _is_ours and gc.get_count()[0] > _YOUNG:
        gc.collect()
        gc.freeze()


def keep_all() -> None:
    """What has been made so far is the program and facts about it, so the collector need not even look."""
    if _is_ours:
        gc.freeze()
