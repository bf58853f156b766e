#!/usr/bin/env bash
# Makes a Tcl 9 shell over the OpenDB of install-odb.sh, for the tests, and prints its path.
# Tcl 9 and the C library that it needs come from Debian 13 and are unpacked into the cache:
# the system's own packages and sources stay as they are.
set -euo pipefail

odb=$(dirname "$("$(dirname "$0")/install-odb.sh")")
cache=$(dirname "$odb")/tcl9
libraries=$cache/root/usr/lib/$(g++ -print-multiarch)

unpack_tcl() {
    local mirror package keys=/usr/share/keyrings/debian-archive-keyring.gpg
    # shellcheck disable=SC2016
    mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' | grep -m1 '/debian/$')
    mkdir -p lists/partial
    echo "deb [signed-by=$keys] $mirror trixie main" > sources.list
    local apt=(apt-get -q -o "Dir::Etc::SourceList=$cache/sources.list" -o Dir::Etc::SourceParts=-
        -o "Dir::State::Lists=$cache/lists" -o Dir::State::Status=/dev/null -o "Dir::Cache=$cache")
    "${apt[@]}" update
    "${apt[@]}" download tcl9.0 tcl9.0-dev libtcl9.0 libc6 libtommath1 zlib1g
    for package in *.deb; do dpkg-deb -x "$package" root; done
    rm -r lists ./*.deb
}

# SWIG before 4.2 writes code for Tcl 8, which one edit and two definitions make fit.
build_wrapper() {
    local source=("$odb"/../OpenROAD-OpenDbPy-*/) archives
    mapfile -t archives < <(find "$odb" -name '*.a')
    sed -E 's/Tcl_GetStringFromObj\(([^,]*), ?(0|NULL)\)/Tcl_GetString(\1)/' "$odb/wrapper.cpp" > wrapper.cpp
    g++ -std=c++17 -O0 -w -fPIC -shared -DTCL_8_API -DCONST=const \
        -Iroot/usr/include/tcl9.0 -I"${source[0]}include" -I"${source[0]}include/odb" \
        -I"${source[0]}src/swig/common" wrapper.cpp \
        -Wl,--start-group "${archives[@]}" -Wl,--end-group -lz -o libodbtcl.so
}

write_shell() {
    local loader=("$libraries"/ld-linux*)
    cat > odbtcl <<END
#!/bin/sh
export TCL_LIBRARY='$cache/root/usr/share/tcltk/tcl9.0'
export TCL9_0_TM_PATH='$cache/root/usr/lib/tcl9.0/tcl9'
exec '${loader[0]}' --library-path '$libraries' \\
    '$cache/root/usr/bin/tclsh9.0' '$odb/start.tcl' '$cache/libodbtcl.so' "\$@"
END
    chmod +x odbtcl
}

mkdir -p "$cache"
cd "$cache"
exec 9> lock
flock 9
if [[ ! -x odbtcl ]]; then
    [[ -x root/usr/bin/tclsh9.0 ]] || unpack_tcl >&2
    build_wrapper >&2
    write_shell
fi
echo "$cache/odbtcl"
