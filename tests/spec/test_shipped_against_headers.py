"""`spec check` on the shipped specs, against the real headers."""

import os
import subprocess
from pathlib import Path

import pytest
from test_shipped_specs import FLAGS, GTK_HEADERS, HEADERS, MAY_BE_ABSENT, OPENSSL_HEADERS

from ownership.driver.settings import Settings
from ownership.driver.spec_check import check_specs
from ownership.spec.checking.problems import Fault

C_HEADERS = HEADERS.partition("glib.h")[0]
CPP_HEADERS = """
    algorithm any array atomic deque forward_list fstream functional iterator list map memory new numeric optional queue
    set sstream stack string string_view tuple unordered_map unordered_set utility vector
"""
# The shipped files, a file that includes their headers, those headers, and the package that has them.
LIBRARIES = {
    "glibc": ("c posix", "all.c", C_HEADERS, None),
    "GLib": ("glib* gobject gio", "all.c", HEADERS, "gio-2.0"),
    "GTK": ("gtk* gdk", "all.c", GTK_HEADERS, "gtk+-3.0"),
    "OpenSSL": ("openssl*", "all.c", OPENSSL_HEADERS, "openssl"),
    "libstdc++": ("cpp std-*", "all.cpp", CPP_HEADERS, None),
}


def give_up(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def flags_of(package):
    try:
        return subprocess.check_output(["pkg-config", "--cflags", package], text=True).split() if package else []
    except (OSError, subprocess.CalledProcessError):
        return give_up(f"needs pkg-config and the headers of {package}")


def is_elsewhere(problem):
    """The front end turns `_FORTIFY_SOURCE` off, and so sees no header's `__*_chk`."""
    return problem.fault is Fault.UNDECLARED and (
        MAY_BE_ABSENT.fullmatch(problem.name) or problem.name.endswith("_chk")
    )


@pytest.mark.parametrize("library", LIBRARIES)
def test_shipped_specs_fit_the_headers(write, library):
    shipped, file, headers, package = LIBRARIES[library]
    write(file, "".join(f"#include <{header}>\n" for header in headers.split()))
    flags = [*FLAGS, *flags_of(package), *["-std=c++23"] * file.endswith(".cpp")]
    checked = check_specs([], shipped.split(), Settings([Path(file)], flags=flags, jobs=1))
    if checked.coverage.files_failed:
        give_up(f"needs the headers of {library}: {checked.coverage.files_failed[0].reason}")
    assert checked.declarations > 100
    assert [
        f"{each.at.file}:{each.at.line}: {each.message}" for each in checked.problems if not is_elsewhere(each)
    ] == []
