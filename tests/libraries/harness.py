"""Build a file of `uses/` against the real library, and run its functions. See docs/internals/architecture.md."""

import os
import re
import shlex
import subprocess
from pathlib import Path
from typing import NamedTuple

import pytest

FOLDER = Path(__file__).parent / "uses"
CLEAN, LOST, MISUSED = "clean", "lost", "misused"

_FUNCTION = re.compile(r"^void ((?:right|wrong)_\w+)\((?:void)?\) \{(?:.*\}|(?s:.*?)^\}).*", re.M)
_SANITIZER = {"ASAN_OPTIONS": "symbolize=0:handle_abort=1:detect_stack_use_after_return=1"}
_MAIN = """
#include "{file}"
#include <fcntl.h>
#include <sanitizer/lsan_interface.h>
#include <stdlib.h>
#include <unistd.h>

static int descriptors_open(void) {{
    int count = 0;
    for (int number = 0; number < 256; number++) count += fcntl(number, F_GETFD) != -1;
    return count;
}}
// A stale pointer on the stack would hide a leak.
__attribute__((no_sanitize_address)) static void wipe_stack(void) {{
    volatile char stale[1 << 16];
    for (unsigned at = 0; at < sizeof stale; at++) stale[at] = 0;
}}
int main(int count, char **arguments) {{
    void (*functions[])(void) = {{{functions}}};
    __lsan_disable();
    {set_up}
    __lsan_enable();
    int before = descriptors_open();
    functions[atoi(arguments[count - 1])]();
    {settle}
    wipe_stack();
    _exit(descriptors_open() > before || __lsan_do_recoverable_leak_check() ? 77 : 0);
}}
"""


class Uses(NamedTuple):
    """One file, with one version of its library."""

    file: Path
    packages: tuple[str, ...]

    def __str__(self):
        return "-".join((self.file.stem, *self.packages[:1]))

    def setting(self, name):
        """The words of the comments `// name: ...`."""
        return [word for line in re.findall(rf"^// {name}: (.*)", self.file.read_text(), re.M) for word in line.split()]

    def functions(self):
        """Each use, with the line on which it ends."""
        text = self.file.read_text()
        return {each[1]: text.count("\n", 0, each.end()) + 1 for each in _FUNCTION.finditer(text)}

    def flags(self):
        return [*self.setting("flags"), *self._configured("--cflags")]

    def with_all_headers(self):
        """A new file that includes the library's headers."""
        source = Path(f"all{self.file.suffix}")
        source.write_text("".join(f"#include <{header}>\n" for header in self.setting("headers")))
        return source

    def verdicts(self, folder):
        """What AddressSanitizer makes of each use, with what the run printed."""
        program, environment = self._built(folder), dict(each.split("=", 1) for each in self.setting("environment"))
        environment = os.environ | _SANITIZER | environment
        for number, name in enumerate(self.functions()):
            run = subprocess.run(
                [program, str(number)], cwd=folder, env=environment, input=b"", capture_output=True, timeout=120
            )
            yield name, {0: CLEAN, 77: LOST}.get(run.returncode, MISUSED), run.stderr.decode(errors="replace")

    def _built(self, folder):
        main, program, text = folder / f"main{self.file.suffix}", folder / "main", self.file.read_text()
        hooks = {name: f"{name}();" * (f"void {name}(" in text) for name in ("set_up", "settle")}
        main.write_text(_MAIN.format(file=self.file, functions=", ".join(self.functions()), **hooks))
        compiler = ["gcc" if main.suffix == ".c" else "g++", "-w", "-fsanitize=address", "-fno-builtin", *self.flags()]
        links = [*self._configured("--libs"), *self.setting("link")]
        built = subprocess.run([*compiler, main, "-o", program, *links], capture_output=True, text=True)
        if built.returncode:
            give_up(f"cannot build {self.file.name}: {built.stderr[:2000]}")
        return program

    def _configured(self, option):
        try:
            return (
                shlex.split(subprocess.check_output(["pkg-config", option, *self.packages], text=True))
                if self.packages
                else []
            )
        except (OSError, subprocess.CalledProcessError):
            return give_up(f"pkg-config cannot find {' '.join(self.packages)}")


def every():
    for file in sorted(FOLDER.glob("*.c*")):
        yield from versions(file)


def versions(file):
    """Each `// packages:` comment is one version."""
    for line in re.findall(r"^// packages: (.*)", file.read_text(), re.M) or [""]:
        yield Uses(file, tuple(line.split()))


def give_up(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
