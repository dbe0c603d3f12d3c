"""The packages of the blind rounds, and how a package is described and configured.

The pool has a list of C packages and a list of C++ packages. Each list was sorted by name, and one
`random.Random(2027)` shuffled first the C list (without libgd2, which was already used) and then the C++ list. Each
round takes the next three of each. A package is skipped only if it cannot be configured, or if its library has more
than about 90,000 lines.

Do not check a package, or read its source, before its round is drawn.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Project:
    package: str
    configure: str  # a shell command that leaves compile_commands.json at the root
    needs: str = "cmake"


def cmake(options: str, source: str = ".", then: str = "true") -> str:
    """A command that configures with CMake. `then` makes the files that the build generates."""
    configure = f"cmake -S {source} -B build -DCMAKE_EXPORT_COMPILE_COMMANDS=ON {options}"
    return f"{configure} && cp build/compile_commands.json . && {then}"


def recorded(targets: str) -> str:
    """A command that records what `make` would compile. The compilers do nothing, so later steps may fail."""
    stubs = 'mkdir -p stubs && for tool in cc c++ gcc g++; do ln -sf /bin/true "stubs/$tool"; done'
    make = f'PATH="$PWD/stubs:$PATH" bear -- make -k {targets}'
    return f"{stubs} && ({make} || true) && grep -q file compile_commands.json"


def autotools(options: str, targets: str, first: str = "true") -> str:
    """A command that runs `first`, then `./configure`, and records the build of the targets."""
    return f"{first} && ./configure --disable-shared --disable-dependency-tracking {options} && {recorded(targets)}"


def _without(*folders: str) -> str:
    """A command that empties the CMake files of folders that no option turns off."""
    return "truncate -s0 " + " ".join(f"{folder}/CMakeLists.txt" for folder in folders)


AUTORECONF = "autoreconf -fi"
AUTOTOOLS = "bear autoconf automake libtool pkg-config"
# Clang rejects three lines in templates that OpenFst never instantiates.
_MEND_OPENFST = (
    r"sed -i -E '679,680s/ = (.*);/.reset(\1);/' src/include/fst/fst.h"
    " && sed -i '316s/table.s_/table.selector_/' src/include/fst/bi-table.h"
)
# Debian strips RE2's generated tables, so they are made again from the local Unicode data.
_RE2_TABLES = (
    "sed -i 's|https://www.unicode.org/Public/.*/ucd|/usr/share/unicode|' re2/unicode.py"
    " && perl re2/make_perl_groups.pl > re2/perl_groups.cc"
    " && python3 re2/make_unicode_casefold.py > re2/unicode_casefold.cc"
    " && python3 re2/make_unicode_groups.py > re2/unicode_groups.cc"
)

_PACKAGES = [
    Project("wavpack", cmake("-DBUILD_TESTING=OFF -DWAVPACK_ENABLE_ASM=OFF -DWAVPACK_BUILD_DOCS=OFF")),
    Project("libmaxminddb", cmake("-DBUILD_TESTING=OFF")),
    Project(
        "libwebsockets",
        cmake("-DLWS_WITHOUT_TESTAPPS=ON -DLWS_WITH_MINIMAL_EXAMPLES=OFF -DLWS_WITH_SHARED=OFF -DDISABLE_WERROR=ON"),
        "cmake libssl-dev",
    ),
    Project("openfst", autotools("--disable-bin", "-C src/lib", _MEND_OPENFST), "bear"),
    Project("libmatroska", cmake(""), "cmake libebml-dev"),
    Project("tinyxml", recorded("tinyxml.o tinyxmlparser.o tinyxmlerror.o tinystr.o"), "bear"),
    Project("libexif", autotools("--disable-nls", "-C libexif", AUTORECONF), f"{AUTOTOOLS} autopoint gettext"),
    Project(
        "libpcap",
        autotools(
            "--without-libnl --disable-dbus --disable-rdma --disable-bluetooth",
            "libpcap.a",
        ),
        "bear bison flex",
    ),
    Project("libusb-1.0", autotools("--disable-udev", "-C libusb"), "bear"),
    Project(
        "libofx",
        cmake("-DBUILD_TESTING=OFF -DENABLE_OFXCONNECT=OFF -DENABLE_OFXDUMP=OFF -DENABLE_OFX2QIF=OFF"),
        "cmake libosp-dev pkg-config",
    ),
    Project(
        "libraw",
        autotools(
            "--disable-examples --disable-openmp --disable-jasper --disable-lcms --disable-jpeg",
            "lib/libraw.la",
            AUTORECONF,
        ),
        f"{AUTOTOOLS} zlib1g-dev",
    ),
    Project("gflags", cmake("-DBUILD_TESTING=OFF -DBUILD_gflags_nothreads_LIB=OFF")),
    Project(
        "jq",
        autotools(
            "--disable-maintainer-mode --disable-docs --disable-valgrind",
            "src/builtin.inc src/version.h libjq.la src/main.o",
            AUTORECONF,
        ),
        f"{AUTOTOOLS} libonig-dev",
    ),
    Project(
        "libzstd",
        "rm lib/decompress/*.S && "
        + cmake(
            "-DZSTD_BUILD_TESTS=OFF -DZSTD_BUILD_PROGRAMS=OFF -DZSTD_BUILD_SHARED=OFF"
            " -DZSTD_LEGACY_SUPPORT=OFF -DCMAKE_C_FLAGS=-DZSTD_DISABLE_ASM",
            source="build/cmake",
        ),
    ),
    Project(
        "libcoap3",
        cmake("-DENABLE_TESTS=OFF -DENABLE_EXAMPLES=OFF -DENABLE_DOCS=OFF -DDTLS_BACKEND=openssl"),
        "cmake libssl-dev",
    ),
    Project(
        "clucene-core",
        f"{_without('src/test', 'src/demo')} && {cmake('-DENABLE_COMPILE_TESTS=OFF')}",
        "cmake zlib1g-dev",
    ),
    Project(
        "id3lib3.8.3",
        autotools("ac_cv_header_iomanip_h=yes CXXFLAGS='-std=gnu++98 -include string.h'", "-C src"),
        "bear zlib1g-dev",
    ),
    Project(
        "djvulibre",
        autotools("--disable-xmltools --disable-desktopfiles CXXFLAGS=-std=gnu++14", "-C libdjvu", AUTORECONF),
        f"{AUTOTOOLS} libjpeg-dev",
    ),
    Project(
        "tiff",
        cmake("-Dtiff-tests=OFF -Dtiff-tools=OFF -Dtiff-contrib=OFF -Dtiff-docs=OFF"),
        "cmake libjpeg-dev zlib1g-dev",
    ),
    Project(
        "libmicrohttpd",
        autotools("--disable-examples --disable-doc --disable-curl --disable-https", "-C src/microhttpd"),
        "bear",
    ),
    Project("libxslt", autotools("--without-python --without-crypto", "-C libxslt"), "bear libxml2-dev pkg-config"),
    Project("libsass", recorded("static"), "bear"),
    Project("re2", f"{_RE2_TABLES} && {cmake('-DRE2_BUILD_TESTING=OFF')}", "cmake perl python3 unicode-data"),
    Project("snappy", cmake("-DSNAPPY_BUILD_TESTS=OFF -DSNAPPY_BUILD_BENCHMARKS=OFF")),
    Project(
        "mosquitto",
        cmake("-DDOCUMENTATION=OFF -DWITH_CJSON=OFF -DWITH_PLUGINS=OFF -DWITH_BUNDLED_DEPS=OFF"),
        "cmake libssl-dev uthash-dev",
    ),
    Project("libyang2", cmake("-DENABLE_TESTS=OFF -DENABLE_VALGRIND_TESTS=OFF"), "cmake libpcre2-dev"),
    Project("libconfig", autotools("--disable-examples", "-C lib"), "bear"),
    Project("uchardet", f"{_without('test')} && {cmake('-DBUILD_STATIC=OFF')}"),
    Project(
        "recastnavigation", cmake(" ".join(f"-DRECASTNAVIGATION_{part}=OFF" for part in ("DEMO", "TESTS", "EXAMPLES")))
    ),
    Project("soundtouch", cmake("")),
    Project("libpng1.6", cmake("-DPNG_TESTS=OFF -DPNG_SHARED=OFF", then="make -C build genfiles"), "cmake zlib1g-dev"),
    Project("libmodbus", autotools("--disable-tests", "-C src", AUTORECONF), AUTOTOOLS),
    Project(
        "flac",
        cmake(" ".join(f"-DBUILD_{part}=OFF" for part in ("TESTING", "EXAMPLES", "DOCS")) + " -DINSTALL_MANPAGES=OFF"),
        "cmake libogg-dev",
    ),
    Project("ldns", autotools("--disable-dane-ta-usage", "lib"), "bear libssl-dev"),
    Project("libvorbis", cmake("-DBUILD_TESTING=OFF"), "cmake libogg-dev"),
    Project(
        "qpdf", cmake("-DBUILD_STATIC_LIBS=OFF -DBUILD_DOC=OFF"), "cmake libjpeg-dev libssl-dev pkg-config zlib1g-dev"
    ),
    Project(
        "opencc",
        cmake(" ".join(f"-DUSE_SYSTEM_{part}=ON" for part in ("MARISA", "RAPIDJSON", "TCLAP", "DARTS"))),
        "cmake darts libmarisa-dev libtclap-dev python3 rapidjson-dev",
    ),
    Project("libproxy", cmake("-DBUILD_TESTING=OFF -DWITH_PERL=OFF -DWITH_PYTHON2=OFF -DWITH_PYTHON3=OFF")),
    Project("log4cpp", autotools("--disable-doxygen", "-C src", "cp -a log4cpp/. ."), "bear"),
    Project("libtorrent", autotools("", "-C src", AUTORECONF), f"{AUTOTOOLS} libcppunit-dev libssl-dev zlib1g-dev"),
    Project("libarchive", cmake(" ".join(f"-DENABLE_{part}=OFF" for part in ("TEST", "TAR", "CPIO", "CAT", "WERROR")))),
    Project("libmodplug", autotools("", "-C src"), "bear"),
    Project(
        "libsndfile",
        cmake("-DBUILD_TESTING=OFF -DBUILD_EXAMPLES=OFF -DENABLE_EXTERNAL_LIBS=OFF -DENABLE_MPEG=OFF"),
    ),
    Project("lcms2", autotools("--without-jpeg --without-tiff", "-C src"), "bear"),
    Project("libcdio", autotools("--disable-cxx --disable-example-progs --disable-cddb", "-C lib"), "bear"),
    Project("game-music-emu", cmake("-DENABLE_UBSAN=OFF"), "cmake zlib1g-dev"),
    Project("opensp", autotools("--disable-nls --disable-doc-build CXXFLAGS=-std=gnu++98", "-C lib"), "bear"),
    Project("box2d", cmake("-DBOX2D_BUILD_UNIT_TESTS=OFF -DBOX2D_BUILD_TESTBED=OFF")),
    Project("hunspell", autotools("--disable-nls", "-C src", AUTORECONF), f"{AUTOTOOLS} autopoint gettext"),
    Project("libdvdread", autotools("--disable-apidoc", "libdvdread.la"), "bear"),
    Project("cppunit", autotools("--disable-doxygen", "-C src/cppunit", AUTORECONF), AUTOTOOLS),
    Project(
        "libass",
        autotools("--disable-asm", "libass/libass.la"),
        "bear libfontconfig-dev libfreetype-dev libfribidi-dev libharfbuzz-dev pkg-config",
    ),
    Project("libmspack", autotools("", "libmspack.la"), "bear"),
    Project("libconfuse", autotools("--disable-nls --disable-examples", "-C src"), "bear flex"),
    Project("libnfs", autotools("--disable-utils", "", AUTORECONF), AUTOTOOLS),
    Project("libsidplayfp", autotools("", "src/libsidplayfp.la"), "bear pkg-config xa65"),
    Project("libwpd", autotools("--without-docs --disable-tools", "-C src/lib"), "bear libboost-dev librevenge-dev"),
    Project("libgig", autotools("", "-C src", AUTORECONF), f"{AUTOTOOLS} libsndfile1-dev uuid-dev"),
]
POOL = {project.package: project for project in _PACKAGES}

# These were skipped for their size: libgit2 (115,000 lines) and yaz (138,000) in round 1, mbedtls (100,000) in round 2.
ROUNDS = {
    1: ["wavpack", "libmaxminddb", "libwebsockets", "openfst", "libmatroska", "tinyxml"],
    # The last two were added to reach 30 warnings.
    2: ["libexif", "libpcap", "libusb-1.0", "libofx", "libraw", "gflags", "mosquitto", "recastnavigation"],
    3: ["jq", "libzstd", "libcoap3", "clucene-core", "id3lib3.8.3", "djvulibre"],
    # libsass was drawn too, but its check did not finish. The last four were added to reach 30 warnings.
    4: ["tiff", "libmicrohttpd", "libxslt", "re2", "snappy", "libconfig", "uchardet", "soundtouch", "libyang2"],
    5: ["libpng1.6", "libmodbus", "flac", "qpdf", "opencc", "libproxy"],
    # libarchive (110,000 lines) was added to reach 30 warnings. Debian's sources of zxing-cpp and spatialindex could
    # not be fetched, so the pool is used up.
    6: ["ldns", "libvorbis", "log4cpp", "libtorrent", "libmodplug", "libarchive"],
    # These are from outside the pool, and were named before any was checked. aspell and adplug could not be fetched.
    7: ["libsndfile", "lcms2", "libcdio", "hunspell", "cppunit", "game-music-emu"],
    # The last two were added, and still only 27 warnings were drawn.
    8: ["libdvdread", "libass", "libmspack", "box2d", "libsidplayfp", "libwpd", "libnfs", "libgig"],
}
