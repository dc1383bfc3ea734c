#!/bin/sh
# The golden stores of tables, v2-tables-BACKEND.dab. They were written once, by `table.sh write
# BACKEND`, so neither they nor the rows that `table.sh rows` prints may change.
set -eu

# Takes the first id, the last, and whether the values are the later, finer ones.
rows() {
    awk -v first="$1" -v last="$2" -v late="$3" 'BEGIN {
        for (id = first; id <= last; id++) {
            n = id * 7919 % 1009
            price = late ? sprintf("%d.%02d5", n - 500, n % 100) : sprintf("%d.%02d", n, n % 100)
            word = n % 13 ? sprintf("word number %d of a dictionary that has several pages", id % 1500) : ""
            printf "%s,%s,1969-12-%02d,2001-01-01 %02d:%02d:%02d,%s,%.0f,\n",
                   n % 11 ? 1000000 + (late ? -n * n : n) : "", price, 1 + n % 31,
                   id / 60 % 24, id % 60, late ? n % 60 : 0, word, n % (late ? 9 : 7) * 982451653 - 5
        }
    }'
}

header=number,price,day,moment,word,few,none
store=v2-tables-${2-}.dab
case $1 in
rows)
    echo $header
    rows 0 99 0
    rows 300 1999 0
    rows 2000 2199 1
    ;;
write)
    { echo $header && rows 0 1999 0; } |
        dabdb import "$store" table - --kind table --backend "$2" --block-bytes 512
    dabdb alter "$store" table --drop none --add gone=integer --add none=date --drop gone
    dabdb delete "$store" table 100..290
    dabdb compact "$store"
    dabdb delete "$store" table 290..300
    { echo $header && rows 2000 2199 1; } | dabdb append "$store" table --from -
    dabdb new "$store" empty --kind table
    rm -f "$store-lock"
    ;;
esac
