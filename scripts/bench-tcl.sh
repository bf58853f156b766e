#!/usr/bin/env bash
# Times the way of ariane136 out of OpenDB and back, beside its optimisation, by both routes.
# Fails if the transfer takes longer.
set -euo pipefail
cd "$(dirname "$0")/.."

corpus=${ROWFLIP_SHARED:-../shared}/corpus
shell=$(scripts/install-odb.sh)
extension=$(scripts/build-tcl.sh --release)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

export ROWFLIP_PACKAGE=$scratch/package ROWFLIP_ROUTES=${ROWFLIP_ROUTES:-extension executable}
"$(dirname "$extension")/rowflip" install-tcl --dir "$ROWFLIP_PACKAGE" > /dev/null
# This OpenDB cannot read the halos of the macros.
gzip -dc "$corpus/designs/ariane136.def.gz" | sed 's/ + HALO [0-9 ]*;/ ;/' > "$scratch/in.def"
"$shell" tests/tcl/round_trip.tcl "$scratch" "$scratch/in.def" \
    "$corpus"/pdk/asap7/{iccad24-tech,cells-27-R,sram-16x256}.lef -- optimize -threads 2 |
    awk '/^seconds of/ {
        ratio = ($4 + $6) / $5
        printf "%-11s read %.1f s, optimize %.1f s, write %.1f s; transfer / optimize = %.2f\n",
            $3, $4, $5, $6, ratio
        if (ratio >= 1) slow = 1
    } END { exit slow }'
