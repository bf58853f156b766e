#!/usr/bin/env bash
# Builds the static archive and the wheel, and tries each outside the checkout. The folder that
# `rowflip init` makes must work after it is moved, in a sandbox with no C library at all.
set -euo pipefail
cd "$(dirname "$0")/.."

archive=$(realpath "$(scripts/release.sh --static)")
wheels=$(realpath "${CARGO_TARGET_DIR:-target}/wheels")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir -p "$scratch"/{archive,design,sandbox}
cp examples/{cells.lef,multiplier.def} "$scratch/design"
cd "$scratch"

# The main job in the design's directory $1, by the command in the other arguments.
main_job() {
    "${@:2}" optimize --lef "$1/cells.lef" --def "$1/multiplier.def" -o - --quiet
}

tar -xzf "$archive" -C archive --strip-components 1
main_job design archive/bin/rowflip > archive.def
archive/bin/rowflip check --lef design/cells.lef --def archive.def --quiet
if cmp -s archive.def design/multiplier.def; then echo "nothing was improved" && exit 1; fi

python3 -m venv wheel
wheel/bin/pip install -q --disable-pip-version-check --no-index --find-links "$wheels" rowflip
main_job design wheel/bin/rowflip | cmp - archive.def
wheel/bin/python -c 'import pathlib, rowflip; rowflip.install_tcl(pathlib.Path("package"))'
test -s package/rowflip.tcl

wheel/bin/rowflip init orfs --dir design > /dev/null
wheel/bin/rowflip init librelane --dir design > /dev/null
rm -r wheel archive package
mv design sandbox/mounted
enter=(chroot)
((EUID == 0)) || enter=(sudo chroot)
for folder in rowflip librelane_plugin_rowflip/rowflip; do
    main_job /mounted "${enter[@]}" sandbox "/mounted/$folder/rowflip" | cmp - archive.def
done
echo "The archive, the wheel and the folders of init work."
