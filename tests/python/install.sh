#!/bin/bash
# Installs the package as a user would, into an environment without any other, and uses it there.
#
#   install.sh git|sdist_and_wheel SOURCE PYTHON VERSION
set -euo pipefail
case=$1 source=$2 python=$3 version=$4
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# A quiet build of an unoptimised library ends much sooner.
export CMAKE_ARGS="-DCMAKE_BUILD_TYPE=None -DCMAKE_RULE_MESSAGES=OFF" PYTHONDONTWRITEBYTECODE=1
unset PYTHONPATH

pip() {
    "$python" -m pip --python env/bin/python "$@" --quiet --no-index --no-build-isolation \
        --no-cache-dir --disable-pip-version-check
}

# A repository of the files as they are now, committed or not.
mkdir repository
git -C "$source" ls-files -z --cached --others --exclude-standard |
    tar -C "$source" --null --ignore-failed-read -T - -c | tar -C repository -x
"$python" -m venv --without-pip env

if [ "$case" = git ]; then
    git -C repository init -q
    git -C repository add .
    git -C repository -c user.name=test -c user.email=test@example.org commit -qm "All files"
    pip install "git+file://$scratch/repository"
    rm -rf repository
else
    (cd repository && PYTHONPATH=apps/python/backend "$python" -c \
        'import dabdb_backend; dabdb_backend.build_sdist("..")')
    rm -rf repository
    pip wheel "dabdb-$version.tar.gz"
    pip install "dabdb-$version"-cp311-abi3-*.whl
fi

env/bin/python - "$version" <<'END'
import importlib.metadata, importlib.util, pathlib, sys
import dabdb

assert importlib.util.find_spec("numpy") is None
assert dabdb.__version__ == importlib.metadata.version("dabdb") == sys.argv[1]
package = pathlib.Path(dabdb.__file__).parent
assert package.is_relative_to(sys.prefix) and (package / "py.typed").is_file()
with dabdb.open("db.dab") as db, db.write() as txn:
    txn["a"], txn["b"] = [3, 1, 4], range(4, 9)
    assert list(txn["a"] - txn["b"]) == txn["a"].select_many([0, 1]) == [1, 3]
assert dabdb.verify("db.dab").objects == 2
END

extension=$(echo env/lib/*/site-packages/dabdb/_core.abi3.so)
[ "$(nm -D --defined-only --format=just-symbols "$extension")" = PyInit__core ]
if readelf -d "$extension" | grep -E 'libdabdb|libpython|RUNPATH|RPATH'; then
    echo "the extension depends on the build" >&2
    exit 1
fi
