"""How long the HTML page takes to answer, with many warnings.

    python benchmarks/page.py [--warnings N]

The warnings are made up, each with a path, signatures and a cause; a fifth rest on one cause. The times are the CPU
time of the page's own thread in headless Chromium, with layout, so other work on the machine hardly changes them.
"""

import argparse
import shutil
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from ownership import Coverage, Kind, Location, Note, Rank, Result, Warning
from ownership.findings.causes import Cause, Settlement, Support
from ownership.findings.evidence import Evidence, Premise, Source
from ownership.findings.selection import result_of
from ownership.report.formats import Format, render

FILES, LINES, SIGNATURES, CAUSES = 200, 1000, 2000, 500


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--warnings", type=int, default=10_000)
    count = parser.parse_args().warnings
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        file, result = Path(folder, "report.html"), made_up(Path(folder), count)
        start = time.process_time()
        file.write_text(render(result, Format.HTML))
        print(f"{count:,} warnings: {file.stat().st_size / 1e6:.1f} MB, written in {time.process_time() - start:.1f} s")
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"]).new_page()
        page.set_default_timeout(0)
        session = page.context.new_cdp_session(page)
        session.send("Performance.enable", {"timeDomain": "threadTicks"})
        before = 0.0
        for action in actions(page, file):
            page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
            metrics = {each["name"]: each["value"] for each in session.send("Performance.getMetrics")["metrics"]}
            print(f"{(metrics['TaskDuration'] - before) * 1000:6.0f} ms  {action}")
            before = metrics["TaskDuration"]


def actions(page: Page, file: Path) -> Iterator[str]:
    """Does each in turn, and then gives its name."""
    page.goto(file.as_uri())
    yield "open the page"
    keys = {
        "j": "the next warning",
        "b": "a verdict",
        "e": "go to the note",
        "z": "a letter of the note",
        "Enter": "leave the note",
        "/": "go to the search",
        "l": "the first letter of a search",
        "a": "its next letter",
    }
    for key, action in keys.items():
        page.keyboard.press(key)
        yield action
    page.click("#clear")
    yield "clear the filters"
    page.select_option("#file", index=1)
    yield "filter by file"
    page.click("#clear")
    page.click("#views [value=causes]")
    yield "clear them, and list the causes"
    page.keyboard.press("i")
    yield "a verdict on the largest cause"
    page.keyboard.type("ez")
    yield "a letter of its note"
    page.keyboard.type("\ns")
    yield "save"


def made_up(folder: Path, count: int) -> Result:
    text = "".join(f"    item_{line} = make_item(pool, {line});\n" for line in range(LINES))
    files = [folder / f"module_{number}.c" for number in range(FILES)]
    for file in files:
        file.write_text(text)

    def place(number: int) -> Location:
        return Location(str(files[number % FILES]), number // FILES * 13 % LINES + 1, 5)

    def warning(number: int) -> Warning:
        names = (f"make_{number * step % SIGNATURES}" for step in (1, 3, 7, 11))
        signatures = tuple(
            Premise(n, Source.INFERRED, f"own Item *{n}(Pool *, int);", place(int(n[5:]))) for n in names
        )
        belief = number % CAUSES if number % 5 else 0
        cause = Cause(
            id=f"{belief:08x}",
            belief=f"The caller owns the result of 'make_{belief}'.",
            support=(Support(place(belief), "it is allocated here"),),
            settlements=(Settlement("lends", "the callee keeps it", f"assume make_{belief} lends return;"),),
        )
        return Warning(
            id=f"{number:012x}",
            kind=Kind.LEAK,
            rank=Rank.CONFIRMED,
            message=f"'item_{number}' leaks at this return",
            at=place(number),
            function=f"function_{number}",
            path=tuple(Note(place(number + FILES * step), f"when 'count < {step}'") for step in range(1, 7)),
            evidence=Evidence(signatures=signatures, cause=cause),
        )

    return result_of(list(map(warning, range(count))), Coverage(), all_ranks=True)


if __name__ == "__main__":
    main()
