"""Real bugs that their projects have since fixed. One is found if a warning at its lines goes away with the fix.

The bugs in `real-bugs.json` and `more-bugs.json` were chosen from the diffs by a model. Their sources are only parsed.
"""

import json
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from analysers import JOBS, Analyser, AnalyserFailed, Unit
from measures import Score

BUGS = Path(__file__).resolve().parents[1] / "real-bugs.json"
MISSED = "missed"
Bug = dict[str, Any]


def measure(analyse: Analyser, clones: Path, ids: list[str], file: Path = BUGS) -> Score:
    """`clones/OWNER+NAME/repo` is the git directory of each repository. With no ids, every bug in the file is tried."""
    listed = {bug["id"]: bug for bug in json.loads(file.read_text())}
    if unknown := [name for name in ids if name not in listed]:
        raise SystemExit(f"no such bug in {file.name}: {', '.join(unknown)}")
    chosen = [listed[name] for name in ids or listed]
    if absent := sorted({str(_git(clones, bug)) for bug in chosen if not _git(clones, bug).is_dir()}):
        raise SystemExit(f"no clone at {', '.join(absent)}")
    found, failed = [], 0
    with ThreadPoolExecutor(JOBS) as pool:
        for bug, fault in zip(chosen, pool.map(lambda bug: _fault(analyse, clones, bug), chosen), strict=True):
            if fault:
                print(f"  {fault}: {bug['id']}: {bug['what']}", flush=True)
                failed += fault != MISSED
            else:
                found.append(bug)
    note = f"{sum(bug['container'] for bug in found)}/{sum(bug['container'] for bug in chosen)} in containers"
    return Score(len(found), len(chosen), f"{note}, {failed} not analysed" if failed else note)


def _fault(analyse: Analyser, clones: Path, bug: Bug) -> str:
    """Why the bug does not count as found, or nothing if it does."""
    try:
        before = _warnings_at_bug(analyse, clones, bug, "parent")
        return "" if before and before > _warnings_at_bug(analyse, clones, bug, "fix") else MISSED
    except (AnalyserFailed, subprocess.CalledProcessError) as error:
        return f"failed ({error})"


def _warnings_at_bug(analyse: Analyser, clones: Path, bug: Bug, side: str) -> int:
    with tempfile.TemporaryDirectory() as folder:
        tree = Path(folder).resolve()
        findings = analyse(_unpack(clones, bug, side, tree))
    first, last = bug["lines"][side]
    places = {(tree / bug["file"], line) for line in range(first, last + 1)}
    kinds = {"leak"} if bug["kind"] == "leak" else {"double-free", "use-after-free"}
    return sum(finding.kind in kinds and not places.isdisjoint(finding.places) for finding in findings)


def _unpack(clones: Path, bug: Bug, side: str, tree: Path) -> list[Unit]:
    """Put one side of the fix in `tree`, with stubs for the headers that a build would generate."""
    subtrees = [[f"--prefix={part}/", f"{bug[side]}:{part}"] for part in bug.get("subtrees", [])]
    for what in subtrees or [[bug[side]]]:
        archive = subprocess.check_output(["git", "--git-dir", _git(clones, bug), "archive", *what])
        subprocess.run(["tar", "-x", "-C", tree], input=archive, check=True)
    for name, text in bug["stubs"].items():
        (tree / name).parent.mkdir(parents=True, exist_ok=True)
        (tree / name).write_text(text)
    flags = tuple(bug["flags"])
    if bug["pkg_config"]:
        flags += tuple(subprocess.check_output(["pkg-config", "--cflags", *bug["pkg_config"]], text=True).split())
    return [Unit(tree / source, flags, tree) for source in bug["sources"]]


def _git(clones: Path, bug: Bug) -> Path:
    return clones.resolve() / bug["repo"].replace("/", "+") / "repo"
