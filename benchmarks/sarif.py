"""Check that CodeChecker reads our SARIF as the same warnings, with the same paths.

    python benchmarks/sarif.py --codechecker VENV/bin/CodeChecker [--schema FILE] [-p BUILD] [PATH...]

`--schema` also validates against the official `sarif-schema-2.1.0.json`, and needs the package `jsonschema`.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import ownership
from ownership.report.formats import Format, render
from ownership.report.steps import steps_of


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--codechecker", default="CodeChecker")
    parser.add_argument("--schema", type=Path)
    parser.add_argument("-p", "--build")
    parser.add_argument("paths", nargs="*")
    arguments = parser.parse_args()
    return compare(
        ownership.check(arguments.paths, build=arguments.build, all=True), arguments.codechecker, arguments.schema
    )


def compare(result: ownership.Result, codechecker: str, schema: Path | None) -> int:
    """The exit status: 0 if there are warnings, and both sides agree on all of them."""
    sarif = render(result, Format.SARIF)
    if schema:
        import jsonschema

        jsonschema.validate(
            json.loads(sarif), json.loads(schema.read_bytes()), format_checker=jsonschema.FormatChecker()
        )
        print("The SARIF is valid.")
    ours, theirs = Counter(map(as_written, result.warnings)), Counter(map(as_read, parsed(sarif, codechecker)))
    for side, extra in (("only ours", ours - theirs), ("only CodeChecker's", theirs - ours)):
        for each in extra:
            print(f"{side}: {each}")
    steps = sum(len(each[-1]) for each in (ours & theirs).elements())
    print(f"CodeChecker shows {(ours & theirs).total()} of {ours.total()} warnings alike, with {steps} steps.")
    return 0 if ours and ours == theirs else 1


def parsed(sarif: str, codechecker: str) -> list[dict]:
    with tempfile.TemporaryDirectory() as folder:
        given, read = Path(folder, "ownership.sarif"), Path(folder, "read.json")
        given.write_text(sarif)
        command = [codechecker, "parse", given, "--export", "json", "--output", read]
        run = subprocess.run(command, capture_output=True, text=True)
        if run.returncode not in (0, 2):  # 2 says that there are reports
            sys.exit(f"CodeChecker failed:\n{run.stdout}{run.stderr}")
        return json.loads(read.read_bytes())["reports"]


def as_written(warning: ownership.Warning) -> tuple:
    steps = tuple((step.at.file, step.at.line, step.message) for step in steps_of(warning))
    return str(warning.kind), warning.at.file, warning.at.line, warning.message, steps


def as_read(report: dict) -> tuple:
    steps = tuple(
        (step["file"]["path"], step["line"], unescaped(step["message"])) for step in report["bug_path_events"]
    )
    return report["checker_name"], report["file"]["path"], report["line"], unescaped(report["message"]), steps


def unescaped(message: str) -> str:
    """SARIF doubles each brace, and CodeChecker leaves them so."""
    return message.replace("{{", "{").replace("}}", "}")


if __name__ == "__main__":
    sys.exit(main())
