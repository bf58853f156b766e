# shellcheck shell=bash
# Sourced by the other scripts: installs what they need, if it is missing.

# Debian packages. On other systems nothing is installed: the build then says what it lacks.
need_packages() {
    local missing=() package as_root=()
    command -v dpkg-query > /dev/null || return 0
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2> /dev/null | grep -q 'ok installed' ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing ${missing[*]}" >&2
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -q >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qy --no-install-recommends "${missing[@]}" >&2
}

# The HiGHS solver is C++, built by cmake and bound by bindgen.
need_build_tools() {
    need_packages g++ make cmake libclang-dev
    export CMAKE_BUILD_PARALLEL_LEVEL=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}
}

# Python packages, in an environment of the project's own, which is put first on the PATH.
need_python() {
    local environment=${ROWFLIP_VENV:-${CARGO_TARGET_DIR:-$PWD/target}/venv}
    if [[ ! -x $environment/bin/pip ]]; then
        python3 -c 'import ensurepip' 2> /dev/null || need_packages python3 python3-venv
        python3 -m venv "$environment"
    fi
    "$environment/bin/pip" install -q --disable-pip-version-check "$@" >&2
    PATH=$environment/bin:$PATH
}
