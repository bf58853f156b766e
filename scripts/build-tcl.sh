#!/usr/bin/env bash
# Builds the executable and the loadable Tcl extension, side by side, and prints the extension's
# path. Arguments go to cargo: give --release for a build to use. ROWFLIP_FEATURES names further features.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/needs.sh

need_build_tools
need_packages tcl-dev
built=$(cargo build --locked --features "tcl,${ROWFLIP_FEATURES:-}" --bins --example rowflip_tcl \
    --message-format json-render-diagnostics "$@" |
    grep -o '[^"]*/examples/librowflip_tcl\.\(so\|dylib\)' | tail -1)
extension=${built%/examples/*}/librowflip.${built##*.}
ln -f "$built" "$extension"
echo "$extension"
