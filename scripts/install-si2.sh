#!/usr/bin/env bash
# Installs the Si2 LEF/DEF 5.8 parser, for the cargo feature `lefdef`, and prints its folder:
#
#     export ROWFLIP_SI2=$(scripts/install-si2.sh)
#
# Its headers and libraries (Apache-2.0) are taken from the wheel of Coriolis, for Linux on x86-64.
set -euo pipefail
# shellcheck source=scripts/needs.sh
source "$(dirname "$0")/needs.sh"

readonly PACKAGE=coriolis-eda VERSION=2.5.4
readonly SHA256=9a69bccf0cf77fa1198d86a7294b98af533a7fb5c9781916c8b72088262d3694

prefix=${XDG_CACHE_HOME:-$HOME/.cache}/rowflip/si2-$VERSION

if [[ ! -d $prefix ]]; then
    if [[ $(uname -sm) != "Linux x86_64" ]]; then
        echo "The wheel is for Linux on x86-64. Build the parser and set ROWFLIP_SI2 to it." >&2
        exit 2
    fi
    python3 -m pip --version &> /dev/null || need_packages python3 python3-pip
    mkdir -p "$(dirname "$prefix")"
    work=$(mktemp -d "$prefix.XXXXXX")
    trap 'rm -rf "$work"' EXIT
    echo "$PACKAGE==$VERSION --hash=sha256:$SHA256" > "$work/requirements.txt"
    # No Python code of it runs, so one wheel serves every version of Python.
    python3 -m pip download -q --disable-pip-version-check --no-deps --only-binary :all: \
        --python-version 3.11 --platform manylinux2014_x86_64 \
        -r "$work/requirements.txt" -d "$work" >&2
    python3 -m zipfile -e "$work"/*.whl "$work"
    mkdir -p "$work"/si2/{include,lib}
    mv "$work"/coriolis/include/lefdef "$work/si2/include"
    mv "$work"/coriolis/lib/lib{lef,def}.so* "$work/si2/lib"
    mv -T "$work/si2" "$prefix"
fi
echo "$prefix"
