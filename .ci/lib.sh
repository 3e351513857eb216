# shellcheck shell=bash
# Sourced by every stage. Each installer does nothing when its packages are already there.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

TARGET=$(realpath -m "${CARGO_TARGET_DIR:-target}")
VENV=$TARGET/ci-venv
PATH=$VENV/bin:$PATH:${CARGO_HOME:-$HOME/.cargo}/bin

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# apt_install PACKAGE...
apt_install() {
    local package missing=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq --no-install-recommends "${missing[@]}"
}

# pip_install REQUIREMENT...   into a virtual environment that is first on PATH
pip_install() {
    if ! "$VENV/bin/python" -m pip --version &>/dev/null; then
        python3 -c 'import ensurepip' 2>/dev/null || apt_install python3-venv
        python3 -m venv --clear "$VENV"
        hash -r
    fi
    "$VENV/bin/python" -m pip install --quiet --disable-pip-version-check "$@"
}

# conda_install FOLDER NAME=VERSION...   from conda-forge, with the programs in FOLDER/bin
conda_install() {
    [[ $(cat "$1/installed" 2>/dev/null) != "${*:2}" ]] || return 0
    command -v micromamba >/dev/null || { echo "install micromamba, to get ${*:2}" >&2; return 1; }
    rm -rf "$1"
    micromamba create --quiet --yes --prefix "$1" --override-channels --channel conda-forge "${@:2}"
    echo "${*:2}" >"$1/installed"
}

# cargo_component SUBCOMMAND COMPONENT
cargo_component() {
    cargo "$1" --version &>/dev/null || rustup component add "$2"
}
