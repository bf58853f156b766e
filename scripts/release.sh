#!/usr/bin/env bash
# Makes the release archive, and prints its path. It holds the executable, the Tcl package with its
# extension, the flow hooks, the man page, shell completions, the manual and the example.
# With `--static [x86_64|aarch64]` the executable is the static one, and there is no extension.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/needs.sh

need_build_tools
if [[ ${1:-} == --static ]]; then
    processor=${2:-$(uname -m)}
    shipped=$(scripts/build-static.sh "$processor")
    # The one that runs here writes the other files.
    executable=$(scripts/build-static.sh)
    kind=$processor-linux-static
    triple=$processor-unknown-linux-musl
    need_python --requirement scripts/requirements-static.txt
    zig=$(python -c 'import ziglang; print(ziglang.__path__[0])')
    runtime_notices=("$zig"/lib/{libc/musl/COPYRIGHT,{libcxx,libcxxabi,libunwind}/LICENSE.TXT})
else
    need_packages tcl-dev
    executable=$(dirname "$(scripts/build-tcl.sh --profile "${ROWFLIP_PROFILE:-release}")")/rowflip
    shipped=$executable
    triple=host-tuple
    runtime_notices=()
    kind=$(uname -m)-$(uname -s | tr '[:upper:]' '[:lower:]')
fi
name=$("$executable" --version | tr ' ' -)-$kind
out=$(dirname "$shipped")/archive
top=$out/$name

rm -rf "$top"
mkdir -p "$top"/{bin,share/{man/man1,bash-completion/completions,zsh/site-functions}}
"$executable" install-tcl --dir "$top/share/rowflip" > /dev/null
cp "$shipped" "$top/share/rowflip/rowflip"
ln -s ../share/rowflip/rowflip "$top/bin/rowflip"
"$executable" man > "$top/share/man/man1/rowflip.1"
"$executable" completions bash > "$top/share/bash-completion/completions/rowflip"
"$executable" completions zsh > "$top/share/zsh/site-functions/_rowflip"
cp -r README.md CHANGELOG.md LICENSE docs examples "$top"
{
    scripts/licences.py "$triple"
    for notice in "${runtime_notices[@]}"; do
        printf '\n===== %s =====\n\n' "${notice#"$zig/lib/"}"
        cat "$notice"
    done
} > "$top/THIRD-PARTY-LICENSES"
tar -C "$out" --sort=name --owner=0 --group=0 -czf "$top.tar.gz" "$name"
echo "$top.tar.gz"
