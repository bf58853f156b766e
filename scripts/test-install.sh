#!/usr/bin/env bash
# Installs rowflip in each of the three ways, outside the checkout, and has each copy run the main
# job and install the Tcl package. The builds are unoptimised and share the checkout's compiled
# dependencies.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/needs.sh

need_build_tools
need_packages git tcl
checkout=$PWD
CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-target}")
export CARGO_TARGET_DIR
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Tries the copy in the folder $1, whose example is in the folder $2.
try() (
    cd "$scratch/$1"
    bin/rowflip optimize --lef "$2/cells.lef" --def "$2/multiplier.def" -o out.def --effort fast --quiet
    bin/rowflip check --lef "$2/cells.lef" --def out.def --quiet
    if cmp -s out.def "$2/multiplier.def"; then echo "$1: nothing was improved" && exit 1; fi
    bin/rowflip install-tcl --dir package > /dev/null
    echo 'lappend auto_path package; package require rowflip; info body rowflip::optimize' > load.tcl
    tclsh load.tcl
    test -s package/flows/orfs/post_detail_place.tcl
    echo "installed from $1: ok"
)

mkdir "$scratch/archive"
archive=$(ROWFLIP_PROFILE=dev scripts/release.sh)
tar -xzf "$archive" -C "$scratch/archive" --strip-components 1
try archive examples
test -s "$scratch/archive/package/librowflip.so"

# A repository made from the files as they are now, committed or not.
in_copy=(git --git-dir "$scratch/rowflip.git" --work-tree "$checkout")
git init --quiet --bare "$scratch/rowflip.git"
"${in_copy[@]}" add --all
"${in_copy[@]}" -c user.name=test -c user.email=test@localhost commit --quiet --message Test
cargo package --locked --allow-dirty --no-verify --quiet

cd "$scratch"
install=(cargo install --locked --debug --config profile.dev.package.rowflip.opt-level=0)
"${install[@]}" --root git --git "file://$scratch/rowflip.git"
try git "$checkout/examples"

mkdir source
tar -xzf "$CARGO_TARGET_DIR/package/$(git/bin/rowflip --version | tr ' ' -).crate" \
    -C source --strip-components 1
"${install[@]}" --root crate --path source
try crate "$scratch/source/examples"
# These two have the default features.
! crate/bin/rowflip check --reader si2 --lef source/examples/cells.lef \
    --def source/examples/multiplier.def 2> refusal || exit 1
grep -q -- '--features lefdef' refusal
