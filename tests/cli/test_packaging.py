"""What is installed, and what importing it costs."""

import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from ownership import Kind

ROOT = Path(__file__).parents[2]


def test_the_wheel_carries_its_data(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        names = set(wheel.namelist())
    specs = {f"ownership/{spec.relative_to(ROOT)}" for spec in ROOT.glob("specs/**/*") if spec.is_file()}
    assert specs
    assert {*specs, "ownership/spec_grammar.lark", "ownership/py.typed", "ownership/review/schema.sql"} <= names
    assert {f"ownership/docs/kinds/{kind}.md" for kind in Kind} <= names
    assets = {file.relative_to(ROOT).as_posix() for file in ROOT.glob("ownership/report/html/assets/*")}
    assert assets and assets <= names
    assert all(name.startswith("ownership") for name in names)


@pytest.mark.parametrize("module", ["ownership", "ownership.ir", "ownership.solver.solve", "ownership.cli.main"])
def test_heavy_imports_are_late(module):
    loaded = subprocess.check_output([sys.executable, "-c", f"import sys, {module}; print(*sys.modules)"], text=True)
    assert not {"clang", "lark", "pulp", "rustworkx", "ownership.driver.pipeline"} & set(loaded.split())
