"""The shipped specs, against the headers of the libraries that they describe."""

import os
import re
import subprocess
from collections import Counter
from typing import NamedTuple

import pytest

from ownership.spec.loader import load, shipped_files
from ownership.spec.mentions import families_in
from ownership.spec.parser import parse
from ownership.spec.vocabulary import Give, Named, Pointer, Quality, Set, Take

HEADERS = """
    alloca.h arpa/inet.h assert.h ctype.h dirent.h dlfcn.h err.h errno.h error.h execinfo.h fcntl.h fenv.h fnmatch.h
    fts.h ftw.h getopt.h glob.h grp.h iconv.h ifaddrs.h inttypes.h langinfo.h string.h libgen.h libintl.h locale.h
    malloc.h math.h mntent.h monetary.h net/if.h netdb.h poll.h pthread.h pwd.h regex.h sched.h search.h semaphore.h
    setjmp.h signal.h spawn.h stdio.h stdlib.h strings.h sys/epoll.h sys/eventfd.h sys/file.h sys/inotify.h
    sys/ioctl.h sys/mman.h sys/mount.h sys/prctl.h sys/random.h sys/resource.h sys/select.h sys/sendfile.h
    sys/signalfd.h sys/socket.h sys/stat.h sys/statfs.h sys/statvfs.h sys/sysinfo.h sys/sysmacros.h sys/time.h
    sys/timerfd.h sys/times.h sys/uio.h sys/utsname.h sys/wait.h sys/xattr.h syslog.h termios.h threads.h time.h
    uchar.h unistd.h utime.h wchar.h wctype.h wordexp.h
    glib.h glib-unix.h glib/gprintf.h glib/gstdio.h gmodule.h gio/gio.h
"""
GTK_HEADERS = "gtk/gtk.h cairo-pdf.h cairo-ps.h cairo-svg.h"
GTK_PREFIXES = ("gtk_", "gdk_", "pango_", "cairo_")
OPENSSL_HEADERS = """
    openssl/ssl.h openssl/cmac.h openssl/cms.h openssl/decoder.h openssl/encoder.h openssl/err.h openssl/kdf.h
    openssl/ocsp.h openssl/param_build.h openssl/pkcs12.h openssl/provider.h openssl/rand.h openssl/store.h
"""
FLAGS = ["-D_GNU_SOURCE", "-D_FORTIFY_SOURCE=2", "-O1", "-DG_STDIO_WRAP_ON_UNIX"]

# What only other systems, or versions other than glibc 2.36 and GLib 2.74, declare.
MAY_BE_ABSENT = re.compile(
    r"""__assert_rtn | __error | gets | sigsetjmp | crypt | kqueue | reallocf
    | strlcpy | strlcat | free_sized | free_aligned_sized | memset_explicit
    | g_\w+_inline | g_free_sized | g_assertion_message_cmpint | g_once_init_(enter|leave)_pointer
    | g_ptr_array_sort_values | g_string_new_take | g_string_free_and_steal""",
    re.VERBOSE,
)


class Library(NamedTuple):
    package: str
    headers: str
    silent_about_errors: set[str]


GIO = Library("gio-2.0", HEADERS, {"g_prefix_error", "g_prefix_error_literal", "g_key_file_to_data"})
GTK = Library("gtk+-3.0", GTK_HEADERS, set())
OPENSSL = Library("openssl", OPENSSL_HEADERS, set())


def run(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@pytest.fixture(scope="module", params=[GIO, GTK, OPENSSL], ids=lambda library: library.package)
def library(request):
    return request.param


@pytest.fixture(scope="module")
def signatures(library):
    """The shipped specs that the library's headers should declare. Those of the C library go with GIO."""
    folders = ("openssl",) if library is OPENSSL else ("specs", "glib", "gtk")
    files = [file for file in shipped_files() if file.parent.name in folders]
    shipped = [parse(file.read_text(encoding="utf-8"), file.name, load()).signatures for file in files]
    return {
        name: each
        for signatures in shipped
        for name, each in signatures.items()
        if name.startswith(GTK_PREFIXES) == (library is GTK)
    }


@pytest.fixture(scope="module")
def prototypes(library, tmp_path_factory):
    """Each function's result type and parameter types, as GCC prints them."""
    folder = tmp_path_factory.mktemp("headers")
    source, listing = folder / "all.c", folder / "all.txt"
    source.write_text("".join(f"#include <{header}>\n" for header in library.headers.split()))
    try:
        includes = run("pkg-config", "--cflags", library.package).split()
        run("gcc", "-fsyntax-only", "-aux-info", listing, *FLAGS, *includes, source)
    except (OSError, subprocess.CalledProcessError):
        if "CI" in os.environ:
            raise
        pytest.skip(f"needs GCC and the headers of glibc and {library.package}")
    found = {}
    for result, name, parameters in re.findall(r"\*/ (.*?)(\w+) \((?!\*)(.*?)\);", listing.read_text()):
        while inner := re.search(r"\([^()]*\)", parameters):
            parameters = parameters.replace(inner[0], "")
        found.setdefault(name, (result, [] if parameters == "void" else parameters.split(", ")))
    return found


def test_every_function_exists(signatures, prototypes):
    names = [name for name in signatures if name.isidentifier()]
    assert [name for name in names if name not in prototypes and not MAY_BE_ABSENT.fullmatch(name)] == []


def test_parameters_match_the_headers(signatures, prototypes):
    def matches(signature, real):
        count = len(signature.parameters)
        if count > len(real) or (count < len(real) and not signature.variadic):
            return False
        errors = [parameter.type == Pointer(Pointer(Named("GError"))) for parameter in signature.parameters]
        return errors == ["GError **" in parameter for parameter in real[:count]]

    declared = [each for each in signatures.values() if each.name in prototypes]
    assert [each.name for each in declared if not matches(each, prototypes[each.name][1])] == []


def test_functions_that_report_errors_say_so(library, signatures, prototypes):
    silent = {
        name
        for name, signature in signatures.items()
        if name in prototypes and any("GError **" in each for each in prototypes[name][1])
        if "gerror" not in families_in(signature)
    }
    assert silent == library.silent_about_errors


def test_no_name_is_declared_in_two_files():
    files = [parse(file.read_text(encoding="utf-8"), file.name, load()) for file in shipped_files()]
    for kind in ("signatures", "containers", "families"):
        counts = Counter(name for specs in files for name in getattr(specs, kind))
        assert [name for name, count in counts.items() if count > 1] == []


def test_every_family_is_both_acquired_and_released():
    effects = [effect for each in load().signatures.values() for outcome in each.outcomes for effect in outcome.effects]
    acquired = families_in([effect for effect in effects if isinstance(effect, Set | Give)])
    released = families_in([effect for effect in effects if isinstance(effect, Take)])
    assert acquired == released == load().families.keys()


def test_no_state_makes_a_false_alarm_by_itself():
    """A counted object may outlive any one release, and no library's result must always be tested."""
    specs = load()
    for signature in specs.signatures.values():
        for outcome in signature.outcomes:
            takes = (each for each in outcome.effects if isinstance(each, Take) and each.family)
            counted = {each.path for each in takes if specs.families[each.family].counted}
            for state in outcome.states:
                assert state.names != (Quality.NULLABLE,), signature.name
                assert state.names != (Quality.FREED,) or state.path not in counted, signature.name
