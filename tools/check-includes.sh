#!/usr/bin/env bash
# Fails if a file uses a standard name whose header neither it nor its own .hpp includes. Which
# headers bring in which others changes from one compiler to the next.
# Usage: check-includes.sh FILE...
set -euo pipefail

declare -A names_in=(
    [algorithm]='(all|any|none)_of|clamp|copy(_n)?|fill_n|find_if|is_permutation|(min|max)(_element)?|reverse|rotate|sort|unique'
    [array]='array'
    [cmath]='atan2|ceil|cos|floor|fmod|hypot|isfinite|isnan|ldexp|pow|rint|sin|sqrt'
    [cstdint]='u?int[0-9]+_t'
    [cstring]='memcpy|strcmp'
    [functional]='greater'
    [limits]='numeric_limits'
    [optional]='optional|nullopt'
    [string]='string|to_string|stoi'
    [string_view]='string_view'
    [utility]='move'
    [vector]='vector'
)

status=0
for file in "$@"; do
    for header in "${!names_in[@]}"; do
        grep -qE "std::(${names_in[$header]})\b" "$file" || continue
        grep -qsF "#include <$header>" "$file" "${file%.*}.hpp" && continue
        echo "$file: lacks <$header>"
        status=1
    done
done
exit "$status"
