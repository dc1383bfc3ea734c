#!/bin/bash
# Uses dabdb from outside the checkout, as each kind of user would.
# Usage: check.sh CASE SOURCE_FOLDER BUILD_FOLDER
set -Eeuo pipefail
trap 'echo "line $LINENO failed: $BASH_COMMAND" >&2' ERR
source=$2 build=$3
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
cp -r "$source/tests/package/consumer" .

run_consumer() {
    rm -f consumer.dab
    test "$("$@" consumer.dab)" = "100 7000"
}

build_consumer_with_cmake() {
    cmake -S consumer -B consumer-build -DCMAKE_RULE_MESSAGES=OFF "$@"
    cmake --build consumer-build
    run_consumer consumer-build/with_shared
    run_consumer consumer-build/with_static
}

# The shared library exports what the headers declare, and the static one takes no other prefix.
check_symbols() {
    local prefix=$1 libdir=$2
    readelf -d "$libdir/libdabdb.so" | grep -E 'SONAME.*\[libdabdb\.so\.[0-9]+\]'
    diff <(nm -D --defined-only -j "$libdir/libdabdb.so" | sort) \
        <(cat "$prefix"/include/dabdb/*.h | tr -d '\n' | grep -oE 'DAB_API [a-z][^(;]*\(' |
            grep -oE 'dab_\w+\($' | tr -d '(' | sort)
    nm -g --defined-only -j "$libdir/libdabdb.a" >static-symbols
    grep -x dab_open static-symbols
    test -z "$(grep -vE '^(dab_|$)|:$' static-symbols)"
}

# The manual's own lines, whose programs must run without libdabdb.so.
check_static_link_lines() {
    local line lines
    mapfile -t lines < <(grep '^cc .*--static' "$source/docs/install.md")
    test ${#lines[@]} = 2
    cp consumer/main.c program.c
    for line in "${lines[@]}"; do
        bash -c "$line"
        test -z "$(readelf -d a.out | grep libdabdb || true)"
        run_consumer ./a.out
    done
}

check_installation() {
    local prefix=$1 libdir header flags
    libdir=$(dirname "$(find "$prefix" -name libdabdb.a)")
    check_symbols "$prefix" "$libdir"
    for header in "$prefix"/include/dabdb.h "$prefix"/include/dabdb/*.h; do
        cc -std=c11 -Wall -Wextra -Wpedantic -Werror -fsyntax-only -I"$prefix/include" -x c "$header"
    done
    test -s "$prefix/share/man/man1/dabdb.1"
    test -s "$prefix/share/man/man1/dabdb-verify.1"
    test -s "$prefix/share/bash-completion/completions/dabdb"

    export PKG_CONFIG_PATH=$libdir/pkgconfig
    read -ra flags <<<"-Wall -Wextra -Wpedantic -Werror $(pkg-config --cflags --libs dabdb)"
    cc -std=c11 consumer/main.c "${flags[@]}" -o as_c
    c++ -std=c++11 -x c++ consumer/main.c "${flags[@]}" -o as_cxx
    LD_LIBRARY_PATH=$libdir run_consumer ./as_c
    LD_LIBRARY_PATH=$libdir run_consumer ./as_cxx
    check_static_link_lines

    build_consumer_with_cmake -DCMAKE_PREFIX_PATH="$prefix"
}

case_installed() {
    cmake --install "$build" --prefix "$work/first place"
    mv "first place" moved
    check_installation "$work/moved"
    moved/bin/dabdb-verify consumer.dab
}

case_deb() {
    cpack --config "$build/CPackConfig.cmake" -B "$work"
    dpkg-deb --field dabdb_*.deb Depends | grep liblmdb
    dpkg-deb --extract dabdb_*.deb root
    PATH=$work/root/usr/bin:$PATH
    seq 0 3 2999999 >ids
    dabdb import s.dab ids ids
    test "$(dabdb rank s.dab ids 3000)" = 1000
    dabdb set s.dab ids 1
    test "$(dabdb select s.dab ids 1)" = 1
    dabdb clear s.dab ids 1
    dabdb export s.dab ids | cmp - ids
    dabdb-verify s.dab
    check_installation "$work/root/usr"
}

# Leaves pkg-config with the library's own dependencies and nothing else.
hide_test_packages() {
    local package
    mkdir pkgconfig
    for package in lmdb libxxhash zlib libzstd liblzma expat; do
        cp "$(pkg-config --variable=pcfiledir "$package")/$package.pc" pkgconfig
    done
    export PKG_CONFIG_LIBDIR=$work/pkgconfig PKG_CONFIG_PATH=
}

case_subproject() {
    hide_test_packages
    git init -q -b main dabdb
    cp -r "$source"/{CMakeLists.txt,vm,adapters,engine,apps,tools,tests} dabdb
    git -C dabdb add .
    git -C dabdb -c user.name=test -c user.email=test@localhost -c commit.gpgsign=false \
        commit -q -m Sources
    build_consumer_with_cmake -DDABDB_URL="file://$work/dabdb"
    # The parent's settings and installation stay its own.
    grep -x 'CMAKE_BUILD_TYPE:STRING=' consumer-build/CMakeCache.txt
    cmake --install consumer-build --prefix "$work/prefix"
    test ! -e prefix
}

expect_refused() {
    local package=$1 version=$2
    sed -i.sound "s/^Version:.*/Version: $version/" "pkgconfig/$package.pc"
    if cmake -S "$source" -B "old-$package" >said 2>&1; then
        false
    fi
    grep "$package.*>=" said
    mv "pkgconfig/$package.pc.sound" "pkgconfig/$package.pc"
}

case_without_test_packages() {
    hide_test_packages
    cmake -S "$source" -B plain >said
    grep 'The tests are off' said
    grep -x 'CMAKE_BUILD_TYPE:STRING=Release' plain/CMakeCache.txt
    cmake -S "$source" -B off -DBUILD_TESTING=OFF
    test ! -e plain/tests -a ! -e off/tests
    expect_refused libxxhash 0.7.4
    expect_refused expat 2.3.0
}

"case_$1"
