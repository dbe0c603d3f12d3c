"""The same program gives the same report, whatever the order of Python's sets."""

import os
import subprocess
import sys
from pathlib import Path

CORPUS = Path(__file__).resolve().parents[2] / "corpus"


def test_the_report_does_not_depend_on_hashing():
    command = [
        sys.executable,
        "-m",
        "ownership",
        "check",
        "--all",
        "--format",
        "json",
        CORPUS / "lists",
        CORPUS / "flow",
    ]
    runs = (subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONHASHSEED": seed}) for seed in "123")
    [report] = {run.stdout for run in runs}
    assert b'"leak"' in report
