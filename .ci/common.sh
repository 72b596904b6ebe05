# shellcheck shell=bash
# What the scripts share. It enters the project's root, and makes a folder $work that is removed at the end.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export LPSOLVE_BUILD_CACHE=${LPSOLVE_BUILD_CACHE:-$PWD/build/cache} # so that copies need not translate or compile again
export PIP_DISABLE_PIP_VERSION_CHECK=1

fail() {
    echo "$(basename "$0"): $*" >&2
    exit 1
}

need() { # COMMAND:PACKAGE ... Install from Debian the packages whose commands are missing.
    local each missing=()
    for each; do
        command -v "${each%:*}" >/dev/null || missing+=("${each#*:}")
    done
    if ((${#missing[@]})); then
        ((EUID == 0)) || fail "needs these packages, which only root can install: apt-get install ${missing[*]}"
        apt-get update -qq
        DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
    fi
}

find_models() { # in LPSOLVE_DATA, or else beside the clone, or else in the suite's cache. Nothing is downloaded.
    local set found remedy="see docs/testing.md"
    if [[ -z ${LPSOLVE_DATA:-} && -d ../shared/lp ]]; then
        LPSOLVE_DATA=../shared/lp
    elif [[ -z ${LPSOLVE_DATA:-} ]]; then
        LPSOLVE_DATA=${LPSOLVE_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/lpsolve/models}
        remedy="fill it with 'python -m netlib --download-only netlib infeasible ken-07', or set LPSOLVE_DATA"
    fi
    LPSOLVE_DATA=$(realpath --canonicalize-missing "${LPSOLVE_DATA/#\~\//$HOME/}") # some scripts leave the root
    export LPSOLVE_DATA
    for set in netlib:94 infeasible:29; do
        found=$(find "$LPSOLVE_DATA/${set%:*}" -name '*.mps*' 2>/dev/null | wc -l || true)
        ((found >= ${set#*:})) || fail "$LPSOLVE_DATA/${set%:*} has $found of the ${set#*:} models; $remedy"
    done
}

enter_copy() { # of the sources as they are now, with nothing built
    mkdir "$work/source"
    git ls-files -z --cached --others --exclude-standard | tar -c --null --ignore-failed-read -T - | tar -x -C "$work/source"
    cd "$work/source"
    unset PYTHONPATH
}

quietly() { # show a command's output only if it fails
    "$@" >"$work/output" 2>&1 || { cat "$work/output" >&2 && fail "failed: $*"; }
}

foreign_python() { # FOLDER VERSION CONDA_PLATFORM SITE_PACKAGES WHEEL_PLATFORM ... Get the Python of another machine.
    [[ ! -e $1/ready ]] || return 0
    command -v micromamba >/dev/null || fail "needs micromamba, to get a Python for $3 from conda-forge"
    rm -rf "$1"
    CONDA_OVERRIDE_GLIBC=2.28 quietly micromamba create --yes --no-pyc --prefix "$1" --platform "$3" --channel conda-forge "python=$2"
    local platforms=("${@:5}")
    quietly python -m pip install --no-compile --target "$1/$4" --python-version "$2" --only-binary :all: \
        "${platforms[@]/#/--platform=}" numpy scipy charset-normalizer threadpoolctl tqdm pytest hypothesis colorama highspy 'pulp<4'
    touch "$1/ready"
}
