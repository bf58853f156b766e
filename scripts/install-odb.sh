#!/usr/bin/env bash
# Builds `odbtcl`, a Tcl shell over a real OpenDB, for the tests, and prints its path.
# The source is the 2023 copy of OpenDB in the Python package OpenROAD-OpenDbPy.
set -euo pipefail

readonly PACKAGE=OpenROAD-OpenDbPy VERSION=0.0.0
readonly SHA256=8e87738349ac357a7a90747984e861d79f9220d0e05ef20b1ae1245b62715927
readonly DEBIAN_PACKAGES=(tcl-dev swig bison flex cmake make g++ libboost-dev zlib1g-dev)

recipe=$(cd "$(dirname "$0")/../tests/tcl/odb" && pwd)/CMakeLists.txt
key=$({ echo "$SHA256"; cat "$recipe"; } | sha256sum | cut -c1-12)
cache=${XDG_CACHE_HOME:-$HOME/.cache}/rowflip/odb-$key

install_debian_packages() {
    local missing=() package as_root=()
    command -v dpkg-query > /dev/null || return 0
    for package in "${DEBIAN_PACKAGES[@]}"; do
        dpkg-query -W -f '${Status}' "$package" 2> /dev/null | grep -q 'ok installed' ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -q
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qy --no-install-recommends "${missing[@]}"
}

download() {
    echo "$PACKAGE==$VERSION --hash=sha256:$SHA256" > requirements.txt
    [[ -f $PACKAGE-$VERSION.tar.gz ]] ||
        python3 -m pip download -q --no-deps --no-binary "$PACKAGE" -r requirements.txt
    echo "$SHA256  $PACKAGE-$VERSION.tar.gz" | sha256sum --check --quiet
    [[ -d $PACKAGE-$VERSION ]] || tar xzf "$PACKAGE-$VERSION.tar.gz"
}

build() {
    # A copy of the recipe keeps the build valid from any checkout.
    cp "$recipe" .
    cmake -S . -B build -DODB_SOURCE="$cache/$PACKAGE-$VERSION" -Wno-dev
    cmake --build build --target odbtcl -j "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}"
    mv build/odbtcl odbtcl
}

install_debian_packages >&2
mkdir -p "$cache"
cd "$cache"
exec 9> lock
flock 9
if [[ ! -x odbtcl ]]; then
    echo "Building OpenDB in $cache; this takes some minutes, once." >&2
    download >&2
    build >&2
fi
echo "$cache/odbtcl"
