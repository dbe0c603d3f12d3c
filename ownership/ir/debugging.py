"""The switch that turns a fault in one function's analysis back into a traceback."""

import os


def debugging() -> bool:
    return os.environ.get("OWNERSHIP_DEBUG", "") not in ("", "0")
