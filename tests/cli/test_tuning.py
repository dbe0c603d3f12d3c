"""The interpreter is tuned in the command's processes, and in no other."""

import subprocess
import sys

IN_A_HOST = """
import gc, sys
import ownership
before = gc.get_threshold()
assert ownership.check([sys.argv[1]]).warnings
assert gc.get_threshold() == before and not gc.get_freeze_count()
"""
CYCLES = """
import weakref
from ownership import tuning
tuning.tune()
class Node:
    pass
nodes = [Node() for _ in range(30_000)]
for each in nodes:
    each.itself = each
dropped, kept = weakref.ref(nodes[0]), nodes[1]
del nodes
tuning.between_steps()
assert dropped() is None and kept.itself is kept
"""


def test_a_program_that_calls_the_api_keeps_its_settings(tmp_path):
    (file := tmp_path / "a.c").write_text("#include <stdlib.h>\nvoid f(void) { malloc(1); }\n")
    subprocess.run([sys.executable, "-c", IN_A_HOST, str(file)], check=True)


def test_cycles_are_collected_between_steps():
    subprocess.run([sys.executable, "-c", CYCLES], check=True)
