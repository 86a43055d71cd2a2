#!/usr/bin/env bash
# Formatting and static checks of all C++, shell and Python.
set -euo pipefail

mapfile -t sources < <(find src test -name '*.cpp' | sort)
mapfile -t headers < <(find src test -name '*.hpp' | sort)

echo clang-format
clang-format --dry-run --Werror "${sources[@]}" "${headers[@]}"

echo includes
bash tools/check-includes.sh "${sources[@]}" "${headers[@]}"

echo layers
find src -name '*.[ch]pp' -exec bash tools/check-layers.sh {} +

echo shellcheck
shellcheck .ci/run tools/*.sh

echo flake8
/usr/bin/python3 -m flake8 tools test

echo mypy
MYPYPATH=tools /usr/bin/python3 -m mypy --cache-dir build/mypy -p harness -p demo -p figures

echo clang-tidy
server_headers=$("${PG_CONFIG:-pg_config}" --includedir-server)
libpq_headers=$("${PG_CONFIG:-pg_config}" --includedir)
printf '%s\n' "${sources[@]}" | xargs -P "$(nproc)" -I{} \
    clang-tidy --quiet {} -- -std=c++17 -Wall -Wextra -Isrc -isystem "$server_headers" \
    -idirafter "$libpq_headers" -D_GNU_SOURCE -DNVDD_VERSION='"lint"' 2> >(grep -v 'warnings\? generated' >&2)
