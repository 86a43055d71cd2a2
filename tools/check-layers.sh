#!/usr/bin/env bash
# Fails if a file includes a header of a layer above its own, or lies in no layer.
# Usage: check-layers.sh FILE...
set -euo pipefail

# From the bottom up. pg and the client each stand on the core, and not on each other.
layers=(core/base core/geometry core/earth core/models core/cells core/publish core/search
    core/crowds core/audit core/endpoint pg/base pg/postgis pg/statements pg/foreign pg/ogr
    pg/relations pg/ledger pg/match pg/sources pg/search pg/wrapper pg/crowds pg/mirror pg/endpoint
    pg/functions clients/js/bindings)

rank_of() {
    for rank in "${!layers[@]}"; do
        [ "${layers[rank]}" != "$(dirname "$1")" ] || { echo "$rank"; return; }
    done
    return 1
}

# Only the SQL functions need the paper's models.
is_kept_apart() {
    [[ $1 == clients/* && $2 == pg/* ]] || [[ $1 == pg/* && $1 != pg/functions && $2 == core/models/* ]]
}

status=0
for file in "$@"; do
    own=$(rank_of "${file#*src/}") || { echo "$file: is in no layer"; status=1; continue; }
    while read -r header; do
        if ! other=$(rank_of "$header") || [ "$other" -gt "$own" ] ||
            is_kept_apart "${layers[own]}" "$header"; then
            echo "$file: includes $header, which is not in or below its layer"
            status=1
        fi
    done < <(sed -nE 's/^#include "(.*)"/\1/p' "$file")
done
exit "$status"
