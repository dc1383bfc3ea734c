#!/bin/sh
# Runs every section of the benchmark at its smallest size, for the answers that it checks and the
# page that it writes. No time counts here.
#
#   check.sh DABDB-BENCH PAGE README
set -eu
bench=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

fail() {
    echo "$1" >&2
    exit 1
}

without_regions() {
    sed '/^<!-- begin /,/^<!-- end /{/^<!-- /!d}' "$1"
}

without_regions "$2" >"$scratch/prose.md"
without_regions "$3" >"$scratch/README.md"
cd "$scratch"
cp prose.md benchmarks.md
for step in 3 7 10 64 1000; do
    seq -s, 0 "$step" 100000 >"multiples-$step.txt"
done
mkdir sets
tar -cJf sets/multiples.tar.xz multiples-*.txt
seq 0 4999 | awk 'BEGIN { print "date,delay,distance,origin,destination"; split("ORD ATL LAX", port) }
    { printf "2001-01-%02d 08:00:00,%d,%d,%s,%s\n", 1 + $1 / 200, $1 % 97 - 20, $1 % 1999,
             port[1 + $1 % 3], port[1 + $1 % 7 % 3] }' | xz >flights.csv.xz

"$bench" --log2-bits 20 --repeats 1 --real-sets sets --flights flights.csv.xz \
    --scratch . --docs . >log 2>&1 ||
    fail "$(cat log)"

# Without a recent CRoaring, its sections and five rows of the headline are left out. Without
# DuckDB, four rows are.
skipped='no region' rows=14
if grep -q '^Skipped: the rows against Roaring' log; then
    skipped='sets -->' rows=$((rows - 5))
fi
grep -q '| DuckDB [0-9]' log || rows=$((rows - 4))

without_regions benchmarks.md | cmp - prose.md || fail "the prose has changed"
if grep -A1 '^<!-- begin ' benchmarks.md | grep '^<!-- end ' | grep -vF "$skipped"; then
    fail "these regions are still empty"
fi
grep -q '</svg>' size-speed.svg || fail "there is no plot"
[ "$(sed -n '/^<!-- begin headline/,/^<!-- end /p' README.md | grep -c '^| ')" = $rows ] ||
    fail "the README's headline lacks some of its rows"

# Sizes do not vary, so one section again changes nothing, and the summary still counts them all.
cp benchmarks.md whole.md
"$bench" --log2-bits 20 --repeats 1 --scratch . --docs . size >/dev/null
cmp benchmarks.md whole.md || fail "one section has changed the rest of the page"
targets=$(sed '/^<!-- begin summary/,/^<!-- end /d' whole.md | grep -cE '\| (met|\*\*missed\*\*) ')
grep -q " of $targets targets are met" whole.md || fail "the summary does not count $targets targets"
