"""The collector seldom runs, so a path that has been dealt with must be freed without it."""

import gc

from ownership.driver.pipeline import linked
from ownership.driver.settings import Settings, quiet
from ownership.simulate.analysis import Simulator
from ownership.simulate.world import Options
from ownership.symbolic.state import State


def test_no_path_is_left_in_a_cycle(tmp_path):
    branches = "".join(f"if (v[{n}]) sum += {n};\n" for n in range(30))
    (file := tmp_path / "a.c").write_text(f"int f(int *v) {{ int sum = 0;\n{branches}return sum; }}\n")
    simulator = Simulator(linked(Settings([file]), quiet).program, Options(max_paths=50))
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        assert simulator.perform("f").writes
        gc.collect()
        assert not any(isinstance(each, State) for each in gc.garbage)
    finally:
        gc.set_debug(0)
        gc.garbage.clear()
