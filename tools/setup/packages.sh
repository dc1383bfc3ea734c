# shellcheck shell=sh disable=SC2034
# The Debian packages that each job needs, and the function that installs the missing ones.

build_packages="gcc libc6-dev make cmake pkgconf liblmdb-dev libxxhash-dev zlib1g-dev libexpat1-dev
                libzstd-dev liblzma-dev"
python_packages="python3-dev python3-numpy"
test_packages="$build_packages $python_packages python3-pytest python3-pip python3-venv
               libcriterion-dev libsqlite3-dev libroaring-dev lmdb-utils g++ git dpkg-dev file
               xz-utils wamerican bowtie2-examples shared-mime-info jq groff-base valgrind"
bench_packages="$build_packages $python_packages
                g++ libsdsl-dev libsqlite3-dev libroaring-dev xz-utils wamerican
                shared-mime-info"
ci_packages="$test_packages $bench_packages clang clang-format clang-tidy
             libclang-rt-dev shellcheck ninja-build"

# The interpreter that sees Debian's packages, which another on the PATH might not.
python=/usr/bin/python3
command -v dpkg-query >/dev/null || python=$(command -v python3) || python=

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Takes lists of package names. It needs neither root nor a network when all are there.
install_packages() {
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian; going on as if these packages were there:" "$@" >&2
        return
    fi
    missing=
    # shellcheck disable=SC2048
    for package in $*; do
        dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
            missing="$missing $package"
    done
    [ -n "$missing" ] || return 0
    if [ "$(id -u)" != 0 ] && ! command -v sudo >/dev/null; then
        echo "Packages are missing, and there is no sudo. As root, run:" >&2
        echo "  apt-get update && apt-get install$missing" >&2
        return 1
    fi
    echo "Installing$missing" >&2
    # One broken source fails the update, though the others may have all that is needed.
    as_root apt-get update -qq || true
    # shellcheck disable=SC2086
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends \
        -o DPkg::Lock::Timeout=120 $missing
}

# Takes a folder, the peer's name, its library and its package.
install_peer() {
    [ ! -e "$1/lib/$3" ] || return 0
    if command -v micromamba >/dev/null; then
        echo "Installing $2 from conda-forge" >&2
        if [ -d "$1/conda-meta" ]; then verb=install; else verb=create; fi
        micromamba "$verb" -q -y -p "$1" --override-channels -c conda-forge "$4" >&2 && return
    fi
    echo "$2 is missing, so its rows will be skipped; micromamba can install it." >&2
}

# The benchmark's peers that Debian lacks, or has only in old releases. Takes the folder to put them
# in. Without them the benchmark skips their rows, so a failure here ends nothing.
install_peers() {
    install_peer "$1" "CRoaring 4" libroaring.so 'croaring>=4,<5'
    install_peer "$1" DuckDB libduckdb.so 'libduckdb>=1.4,<2'
}

# Likewise the peers of the Python package, and its linters.
install_python_peers() {
    [ ! -e "$1/bin/ruff" ] || return 0
    if command -v micromamba >/dev/null; then
        echo "Installing pyroaring, python-lmdb, pandas, ruff and mypy from conda-forge" >&2
        micromamba create -q -y -p "$1" --override-channels -c conda-forge python=3.12 numpy \
            'pyroaring>=1' python-lmdb pandas pytest ruff=0.16 mypy=1.20 >&2 && return
    fi
    echo "pyroaring, ruff and mypy are missing; micromamba can install them." >&2
}
