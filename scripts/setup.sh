#!/usr/bin/env bash
# Install whatever is missing, and nothing else.
#
#   scripts/setup.sh           both of the following
#   scripts/setup.sh system    the C compiler and the libraries of gmsh and pyvista (needs root)
#   scripts/setup.sh python    the environment, with this checkout installed in editable mode
#
# PYTHON names the interpreter for a new environment, and VENV its folder (default: .venv in the checkout).
# EXTRAS names the optional dependencies (default: dev). It may be empty.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
VENV=${VENV:-.venv}
EXTRAS=${EXTRAS-dev}

# Each library, and the Debian package that has it. Mesa draws the pictures where there is no display.
LIBRARIES=(
    libGLU.so.1:libglu1-mesa libGL.so.1:libgl1 libXrender.so.1:libxrender1 libXcursor.so.1:libxcursor1
    libXft.so.2:libxft2 libXinerama.so.1:libxinerama1 libgomp.so.1:libgomp1
    libEGL.so.1:libegl1 libEGL_mesa.so.0:libegl-mesa0
)

fail() {
    printf '%s\n' "$@" >&2
    exit 1
}

check_platform() {
    [[ $(uname -sm) == "Linux x86_64" ]] ||
        fail "The DOLFINx wheel is for Linux on x86-64, and this is $(uname -sm)." \
            "Install DOLFINx 0.11 from conda-forge instead, as docs/installation.md describes."
}

install_system() {
    local present entry lacking=() packages=()
    present=$(PATH=$PATH:/sbin:/usr/sbin ldconfig -p)
    if ! "${CC:-gcc}" -E -x c - <<<'#include <math.h>' &>/dev/null; then
        lacking+=("gcc") packages+=(gcc libc6-dev)
    fi
    for entry in "${LIBRARIES[@]}"; do
        [[ $present == *"${entry%:*} "* ]] || lacking+=("${entry%:*}") packages+=("${entry#*:}")
    done
    ((${#packages[@]})) || return 0

    command -v apt-get >/dev/null ||
        fail "This system lacks: ${lacking[*]}" \
            "Install them with your package manager, and try again. Debian calls them: ${packages[*]}"
    [[ $(id -u) == 0 ]] ||
        fail "Some system packages are missing. Run this, and try again:" "" \
            "    sudo apt-get update && sudo apt-get install -y ${packages[*]}" ""
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${packages[@]}"
}

is_recent() {
    "$1" -c 'import sys; sys.exit(sys.version_info < (3, 12))' &>/dev/null
}

# Debian packs ensurepip and Python.h apart from the interpreter. Compiled material laws need the header.
is_complete() {
    "$1" -c 'import ensurepip, os, sysconfig; os.stat(sysconfig.get_path("include") + "/Python.h")' &>/dev/null
}

find_python() {
    local candidate name incomplete=
    # A pyenv shim fails unless its version is selected, so pyenv's own folders are searched too.
    local candidates=(python3 python3.{12..15} "${PYENV_ROOT:-${HOME:-}/.pyenv}"/versions/3.*/bin/python3)
    [[ -z ${PYTHON:-} ]] || candidates=("$PYTHON")
    for candidate in "${candidates[@]}"; do
        is_recent "$candidate" || continue
        is_complete "$candidate" && echo "$candidate" && return
        incomplete=${incomplete:-$candidate}
    done
    if [[ $incomplete ]]; then
        name=$("$incomplete" -c 'import sys; print("python%d.%d" % sys.version_info[:2])')
        fail "$incomplete lacks its venv module or its C headers. On Debian or Ubuntu, run this and try again:" "" \
            "    sudo apt-get update && sudo apt-get install -y $name-venv $name-dev" ""
    fi
    fail "fenicsvisco needs Python 3.12 or newer, and found none${PYTHON:+ at PYTHON=$PYTHON}." \
        "Get one in any of these ways, and try again:" "" \
        "    sudo apt-get install python3-venv python3-dev    # Ubuntu 24.04, Debian 13, or later" \
        "    pyenv install 3.12" \
        "    uv python install 3.12" "" \
        "If it is not on the PATH, name it: PYTHON=/path/to/python3.12 make demo"
}

install_python() {
    local python wanted stamp=$VENV/.installed${EXTRAS:+-$EXTRAS}
    wanted=$(pwd -P && cat pyproject.toml) # an editable install points at this folder
    if ! is_recent "$VENV/bin/python" || [[ ! -e $VENV/bin/pip ]]; then
        [[ ! -e $VENV || -e $VENV/pyvenv.cfg || -z $(ls -A "$VENV") ]] ||
            fail "$VENV exists and is not a Python environment. Move it away, or set VENV to another folder."
        python=$(find_python)
        echo "Making $VENV with $python"
        "$python" -m venv --clear "$VENV"
    fi
    [[ -f $stamp && $(<"$stamp") == "$wanted" ]] && return
    echo "Installing fenicsvisco and its dependencies into $VENV"
    "$VENV/bin/python" -m pip install --quiet --disable-pip-version-check --editable ".${EXTRAS:+[$EXTRAS]}"
    echo "$wanted" >"$stamp"
}

check_platform
case ${1:-all} in
all)
    install_system
    install_python
    ;;
system) install_system ;;
python) install_python ;;
*) fail "Usage: scripts/setup.sh [system | python]" ;;
esac
