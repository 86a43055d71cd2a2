#!/usr/bin/env bash
# Builds the Debian package into build/, from a copy so that the tree stays clean.
set -euo pipefail

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p build "$work/nvdd"
tar -c --exclude='*.[od]' --exclude='*.so' \
    CHANGELOG.md LICENSE Makefile README.md nvdd.control debian docs sql src test tools | tar -x -C "$work/nvdd"

# debian/control is written from control.in, for the versions of PostgreSQL that this system has.
# The flags of the make that called us are not for the package's own.
if ! (cd "$work/nvdd" && pg_buildext updatecontrol &&
    MAKEFLAGS='' dpkg-buildpackage --build=binary --no-sign) >"$work/log" 2>&1; then
    cat "$work/log" >&2
    exit 1
fi

for package in "$work"/postgresql-*-nvdd_*.deb; do
    cp "$package" build/
    echo "Built build/$(basename "$package")"
done
