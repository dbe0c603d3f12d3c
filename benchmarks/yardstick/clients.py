"""Small programs that call the libraries which have shipped specs."""

from pool import AUTORECONF, AUTOTOOLS, Project, autotools, cmake, recorded

_PACKAGES = [
    Project("duperemove", recorded("duperemove"), "bear pkg-config libglib2.0-dev libsqlite3-dev"),
    Project(
        "lastpass-cli",
        cmake("", then="./LASTPASS-VERSION-GEN"),
        "cmake pkg-config libcurl4-openssl-dev libssl-dev libxml2-dev",
    ),
    Project(
        "xmlstarlet",
        autotools("--disable-build-docs --with-libxml-prefix=/usr --with-libxslt-prefix=/usr", "xml"),
        "bear libxml2-dev libxslt1-dev",
    ),
    Project("pngcheck", "bear -- cc -fsyntax-only -c -DUSE_ZLIB pngcheck.c", "bear zlib1g-dev"),
    Project("redsocks", recorded("redsocks"), "bear libevent-dev"),
    Project("lua-luv", "bear -- cc -fsyntax-only -c -I/usr/include/lua5.4 src/luv.c", "bear liblua5.4-dev libuv1-dev"),
    Project("pgreplay", autotools("--with-postgres=/usr/bin", "pgreplay"), "bear libpq-dev"),
    Project("rlwrap", autotools("", "-C src", AUTORECONF), f"{AUTOTOOLS} libncurses-dev libreadline-dev"),
    Project(
        "innoextract",
        cmake(
            "-DUSE_LTO=OFF -DUNITY_BUILD=OFF -DSET_OPTIMIZATION_FLAGS=OFF -DSET_WARNING_FLAGS=OFF",
            then="make -C build -f CMakeFiles/innoextract.dir/build.make release.cpp",
        ),
        "cmake liblzma-dev "
        + " ".join(f"libboost-{each}-dev" for each in ("date-time", "filesystem", "iostreams", "program-options")),
    ),
]
CLIENTS = {project.package: project for project in _PACKAGES}
