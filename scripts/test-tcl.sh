#!/usr/bin/env bash
# Tests the installed Tcl package and the flow hooks on a real OpenDB, by both routes, in Tcl 8.6
# and Tcl 9. Installs what it needs; the first run builds OpenDB. Ends with `N passed, N failed`.
# The tests in a real OpenROAD run if the PATH or OPENROAD_EXE has one, and those of its flow if
# ORFS names that.
# Arguments go to cargo build; with `--prepare` it only installs.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/needs.sh

need_packages opensta
ODBTCL=$(scripts/install-odb.sh)
ODBTCL9=
if command -v apt-get > /dev/null && grep -qx ID=debian /etc/os-release; then
    ODBTCL9=$(scripts/install-tcl9.sh)
else
    echo "Tcl 9 is not tested: it comes from Debian's packages."
fi
# The flows bring many packages of their own, so they get an environment apart.
ROWFLIP_VENV=${XDG_CACHE_HOME:-$HOME/.cache}/rowflip/flows \
    need_python --no-compile --requirement tests/flows/requirements.txt
[[ ${1:-} != --prepare ]] || exit 0
extension=$(scripts/build-tcl.sh "$@")

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export ODBTCL ODBTCL9 ROWFLIP_PACKAGE=$scratch/package PYTHONDONTWRITEBYTECODE=1
"$(dirname "$extension")/rowflip" install-tcl --dir "$ROWFLIP_PACKAGE" > /dev/null

passed=0 failed=0

# Runs a suite that ends with its counts. A crash, or a suite with no test, is a failure.
count() {
    local label=$1 status=0 good bad
    shift
    "$@" > "$scratch/log" 2>&1 || status=$?
    read -r good bad < <(grep -E 'Total.*Passed|[0-9] (passed|failed|errors?).* in ' "$scratch/log" |
        tail -1 | awk '
        { for (i = 1; i <= NF; i++) {
            if ($i == "Passed") good = $(i + 1)
            if ($i == "Failed") bad += $(i + 1)
            if ($i ~ /^passed/) good = $(i - 1)
            if ($i ~ /^(failed|error)/) bad += $(i - 1)
        } }
        END { print good + 0, bad + 0 }')
    if ((bad == 0 && (status != 0 || good == 0))); then bad=1; fi
    if ((bad)); then cat "$scratch/log"; else grep SKIPPED "$scratch/log" || true; fi
    echo "$label: $good ok, $bad not ok"
    passed=$((passed + good)) failed=$((failed + bad))
}

# suites LABEL SHELL FORCED_ROUTE EXPECTED_ROUTE
suites() {
    local file
    for file in tests/tcl/*.test; do
        count "$1, $file" env ROWFLIP_ROUTE="$3" ROWFLIP_EXPECTED_ROUTE="$4" \
            "$2" "$file" -tmpdir "$(mktemp -d -p "$scratch")"
    done
}

suites "extension" "$ODBTCL" "" extension
suites "executable" "$ODBTCL" executable executable
[[ -z $ODBTCL9 ]] || suites "Tcl 9" "$ODBTCL9" "" executable
count "OpenROAD of 2024, by a stand-in" env HOST_OF_2024=1 \
    "$ODBTCL" tests/tcl/host.test -tmpdir "$(mktemp -d -p "$scratch")"
for route in extension executable; do
    count "$route, in OpenSTA" env ROWFLIP_ROUTE=$route TEST_FOLDER="$(mktemp -d -p "$scratch")" \
        sta -no_init -no_splash -exit tests/tcl/timing.sta
done
count "corpus and flows" python -m pytest -q -rs -p no:cacheprovider tests/tcl tests/flows tests/openroad

echo "$passed passed, $failed failed"
((failed == 0))
