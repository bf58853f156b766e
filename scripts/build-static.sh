#!/usr/bin/env bash
# Builds the static executable and its wheel, and prints the executable's path. The wheel goes to
# `wheels` in cargo's target folder. Zig compiles the C++, for either kind of processor.
#   scripts/build-static.sh [x86_64|aarch64]
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/needs.sh

triple=${1:-$(uname -m)}-unknown-linux-musl
need_build_tools
need_python --requirement scripts/requirements-static.txt
rustup target add "$triple" >&2
# The solver's bindings are made from its C header, which needs musl's. Zig has those.
headers=$(python -c 'import ziglang; print(ziglang.__path__[0])')/lib/libc/include
export BINDGEN_EXTRA_CLANG_ARGS="-I'$headers/${triple%%-*}-linux-musl' -I'$headers/generic-musl'"
# A static executable suits both kinds of Linux that wheels tell apart.
maturin build --release --locked --zig --target "$triple" --compatibility manylinux2014 musllinux_1_1 >&2
echo "${CARGO_TARGET_DIR:-target}/$triple/release/rowflip"
