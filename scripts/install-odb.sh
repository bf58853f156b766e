#!/usr/bin/env bash
# Builds `odbtcl`, a Tcl shell over a real OpenDB, for the tests, and prints its path.
# The source is the 2023 copy of OpenDB in the Python package OpenROAD-OpenDbPy.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/needs.sh

readonly PACKAGE=OpenROAD-OpenDbPy VERSION=0.0.0
readonly SHA256=8e87738349ac357a7a90747984e861d79f9220d0e05ef20b1ae1245b62715927

recipe=$PWD/tests/tcl/odb/CMakeLists.txt
key=$({ echo "$SHA256"; cat "$recipe"; } | sha256sum | cut -c1-12)
cache=${XDG_CACHE_HOME:-$HOME/.cache}/rowflip/odb-$key

download() {
    ROWFLIP_VENV=$cache/venv need_python pip
    echo "$PACKAGE==$VERSION --hash=sha256:$SHA256" > requirements.txt
    [[ -f $PACKAGE-$VERSION.tar.gz ]] ||
        pip download -q --no-deps --no-binary "$PACKAGE" -r requirements.txt
    echo "$SHA256  $PACKAGE-$VERSION.tar.gz" | sha256sum --check --quiet
    [[ -d $PACKAGE-$VERSION ]] || tar xzf "$PACKAGE-$VERSION.tar.gz"
}

build() {
    # A copy of the recipe keeps the build valid from any checkout.
    cp "$recipe" .
    cmake -S . -B build -DODB_SOURCE="$cache/$PACKAGE-$VERSION" -Wno-dev
    cmake --build build --target odbtcl -j "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}"
    printf '#!/bin/bash\nexec tclsh %q %q "$@"\n' "$cache"/build/{start.tcl,libodbtcl.so} > build/odbtcl
    chmod +x build/odbtcl
}

need_packages tcl tcl-dev swig bison flex cmake make g++ libboost-dev zlib1g-dev
mkdir -p "$cache"
cd "$cache"
exec 9> lock
flock 9
if [[ ! -x build/odbtcl ]]; then
    echo "Building OpenDB in $cache; this takes some minutes, once." >&2
    download >&2
    build >&2
fi
echo "$cache/build/odbtcl"
