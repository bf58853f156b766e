#!/usr/bin/env bash
# Builds the cargo feature `lefdef` against the Si2 parser, which it installs, and tests it.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/needs.sh

need_build_tools
ROWFLIP_SI2=${ROWFLIP_SI2:-$(scripts/install-si2.sh)}
export ROWFLIP_SI2

cargo test --locked --features lefdef --lib --test suite si2
